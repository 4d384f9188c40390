import { basename } from 'node:path';
import { types } from 'node:util';
import type { AnyNode } from 'acorn';
import { chainOf, methodOf } from '../script/compiler/calls.js';
import { contains, type CodeIndex } from '../script/compiler/code-index.js';
import { hasScriptFrame } from '../script/compiler/compiled-body.js';
import { isFunction, lastStatement } from '../script/compiler/syntax-tree.js';
import { isQuery } from './guard/query-builders.js';
import type { Program } from './program.js';
import type { RunWarning } from './run-output.js';
import { stackOf, traceText } from './stack.js';

const SENDS = /^(?:then|catch|finally|exec.*|run|all|get.*|values|stream|pipe|cursor|asCallback|clone)$/;
const LOOKS_UP = /^(?:get|at|find|pop|shift)$/;
const MAX_MEMBERS = 100;

/** Reading the stack is slow, and a loop may extend one query many times. */
const judged = new WeakSet<object>();

/**
 * The warning for the statement on the stack, whose value is `query`, unless other code can still send that. `root` is
 * the value that the statement's calls start from, and `given` are the variables that it passes to them.
 */
export function unsentQuery(script: Program, query: object, [root, ...given]: unknown[]): RunWarning | undefined {
  const extendsRoot = isQuery(root);
  if (judged.has(query) || (!extendsRoot && [root, ...given].some((value) => holds(value, query, 2)))) return undefined;
  judged.add(query);
  const frame = stackOf(new Error())?.split('\n').find(hasScriptFrame) ?? '';
  for (const program of script.withHelpers()) {
    const { compiled, parts } = program;
    const chain = compiled?.chainIn(frame);
    if (!chain) continue;
    const start = chainOf(chain).root;
    if (extendsRoot ? !isOnlyExtended(compiled!.index, start) : mayReturnKept(compiled!.index, start)) return undefined;
    const line = Number(/:(\d+):\d+\)?$/.exec(traceText(frame, [compiled!]))?.[1]);
    const place = `Line ${line}${program === script ? '' : ` of ${basename(parts.file)}`}`;
    const around = compiled!.index.ancestorsOf(chain).find(isFunction);
    const isSync = around && 'async' in around && !around.async;
    const fix = `Put await in front of it${isSync ? ', in a for…of loop or an async function' : ''}.`;
    const message = `${place} builds a query and does not send it. ${isAwaitable(query) ? fix : 'End it with .execute().'}`;
    return { code: 'QUERY_NOT_SENT', message, ...(program === script && { line }) };
  }
  return undefined;
}

/** Some releases of Kysely have a `then` that only throws. */
const isAwaitable = (query: object): boolean => 'then' in query && !('toOperationNode' in query);

/** It calls no getter. */
function holds(value: unknown, query: object, depth: number): boolean {
  if (value === query) return true;
  if (depth === 0 || typeof value !== 'object' || value === null || types.isProxy(value)) return false;
  if (ArrayBuffer.isView(value)) return false;
  if (Array.isArray(value) && value.length > MAX_MEMBERS) return value.includes(query);
  const members = types.isMap(value)
    ? [...value.values()]
    : Object.values(Object.getOwnPropertyDescriptors(value)).map((member): unknown => member.value);
  return members.some((member, at) => holds(member, query, at < MAX_MEMBERS ? depth - 1 : 0));
}

/** Whether a variable takes a new query, and is used for nothing but statements that add to it. */
function isOnlyExtended(index: CodeIndex, root: AnyNode): boolean {
  const { value, uses = [] } = index.variableOf(root) ?? {};
  const declarator = value && index.parentOf(value);
  if (declarator?.type !== 'VariableDeclarator' || declarator.id.type !== 'Identifier') return false;
  const made = chainOf(value!);
  if (made.calls.length === 0 || made.calls.some((call) => LOOKS_UP.test(methodOf(call)))) return false;
  const isExported = index.ancestorsOf(declarator).some(({ type }) => type === 'ExportNamedDeclaration');
  // A query that starts from another variable of the script may be that variable's.
  if (isExported || made.calls.some((call) => call.type === 'CallExpression' && call.arguments.some(isVariable)))
    return false;
  if (index.variableOf(made.root)?.scope) return false;
  return uses.every((use) => {
    const statement = index.ancestorsOf(use).find(({ type }) => type === 'ExpressionStatement');
    // The value of the last statement is the result, which is awaited.
    if (statement?.type !== 'ExpressionStatement' || statement === lastStatement(index.program)) return false;
    const { root: start, calls } = chainOf(statement.expression);
    return start === use && !calls.some((call) => SENDS.test(methodOf(call)));
  });
}

const isVariable = ({ type }: AnyNode): boolean => type === 'Identifier';

/** Whether it names a function of the script that uses a variable from outside, which may hold the query. */
function mayReturnKept(index: CodeIndex, root: AnyNode): boolean {
  const fn = index.variableOf(root)?.value;
  if (!fn || !(isFunction(fn) || fn.type === 'ObjectExpression')) return false;
  return index.nodes.some((node) => {
    const scope = contains(fn, node) && !('id' in fn && fn.id === node) && index.variableOf(node)?.scope;
    return scope && !contains(fn, scope);
  });
}
