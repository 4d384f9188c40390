import type { AnyNode } from 'acorn';
import { chainOf, methodOf } from './calls.js';
import { contains, type CodeIndex, type Variable } from './code-index.js';
import { isFunction, withoutParentheses } from './syntax-tree.js';

/** For each kind of code that can run while a loop yields, a variable that the two may both use, and one may change. */
export interface SharedState {
  inRun: string | undefined;
  /** With a caller that does not wait for the loop's function. */
  withCaller: string | undefined;
  betweenRuns: string | undefined;
}

const CHANGES =
  /^(?:(?:set|add|delete|remove|clear|put|mark|reset|inc(?:rement)?|dec(?:rement)?)(?:[A-Z].*)?|push|unshift|pop|shift|splice|sort|reverse|fill)$/;
const PASSES_ON = /^(?:(?:Parenthesized|Chain|Array|Member|Call|Conditional)Expression|SpreadElement)$/;
const HOLDS_TARGET = /^(?:ArrayPattern|ObjectPattern|RestElement|ParenthesizedExpression)$/;
const IS_NEW = /^(?:Array|Object|New)Expression$/;

/** For the loop at an offset. `lasting` names what every run of the script is given the same of. */
export function sharedState(index: CodeIndex, offset: number, lasting: string[]): SharedState {
  const loop = index.nodes.find(({ start, type }) => start === offset && /^(?:For|While|DoWhile)/.test(type));
  const own = (loop && index.ancestorsOf(loop).find(isFunction)) ?? index.program;
  const functionOf = (node: AnyNode): AnyNode => index.ancestorsOf(node).find(isFunction) ?? index.program;
  const reached = new Set([own]);
  const used = new Set<Variable>();
  let usesThis = false;
  for (const code of reached) {
    for (const node of index.nodes) {
      if (!contains(code, node)) continue;
      usesThis ||= node.type === 'ThisExpression';
      const variable = index.variableOf(node);
      if (variable) used.add(variable);
      if (variable?.value && isFunction(variable.value)) reached.add(variable.value);
    }
  }

  /** The variable that a local one, such as `const { counts } = $STATE`, takes its object from. */
  const originOf = (variable: Variable, depth = 0): Variable => {
    const source = depth < 10 && variable.value && index.variableOf(rootOf(variable.value));
    return source ? originOf(source, depth + 1) : variable;
  };
  const isShared = (variable: Variable): boolean => {
    const { scope, uses, value } = variable;
    const changes = uses.filter((use) => isChanged(index, use));
    if (changes.length === 0) return false;
    if (!scope || !contains(own, scope)) return !scope || ![...reached].some((code) => contains(code, scope));
    const home = isFunction(scope) ? scope : functionOf(scope);
    if (uses.some((use) => functionOf(use) !== home)) return true;
    // A parameter or a looked-up value may be an object that other code has too. The loop's own items seldom are.
    if (home !== own || contains(loop ?? own, scope) || (value && IS_NEW.test(value.type))) return false;
    return changes.some((use) => index.parentOf(use)!.type === 'MemberExpression');
  };
  const shared = [...used].filter(isShared);
  const changesThis = usesThis && index.nodes.some((node) => node.type === 'ThisExpression' && isChanged(index, node));
  const inRun = shared[0]?.name ?? (changesThis ? 'this' : undefined);
  const isLasting = ({ scope, name }: Variable): boolean => !scope && lasting.includes(name);
  const changed = [...used].filter(({ uses }) => uses.some((use) => isChanged(index, use)));
  return {
    inRun,
    withCaller: loop && mayLeaveCaller(index, own, loop) ? inRun : undefined,
    betweenRuns: changed.map((variable) => originOf(variable)).find(isLasting)?.name,
  };
}

/** Also of `$STATE.seen ??= new Set()`. */
function rootOf(value: AnyNode): AnyNode {
  const { root } = chainOf(value);
  return root.type === 'AssignmentExpression' || root.type === 'LogicalExpression' ? rootOf(root.left) : root;
}

/** Whether this use assigns the variable or a member of it, or calls a method whose name says that it changes it. */
function isChanged(index: CodeIndex, node: AnyNode): boolean {
  const parent = index.parentOf(node)!;
  switch (parent.type) {
    case 'MemberExpression':
      return parent.object === node && isChanged(index, parent);
    case 'CallExpression':
      if (parent.callee !== node) return parent.arguments[0] === node && methodOf(parent) === 'assign';
      if (!CHANGES.test(methodOf(parent))) return isChanged(index, parent);
      return index.parentOf(parent)!.type !== 'AwaitExpression';
    case 'UpdateExpression':
      return true;
    case 'UnaryExpression':
      return parent.operator === 'delete';
    case 'Property':
      return parent.value === node && index.parentOf(parent)!.type === 'ObjectPattern';
    default:
      if (/^Assignment|^For(?:In|Of)/.test(parent.type)) return 'left' in parent && parent.left === node;
      return HOLDS_TARGET.test(parent.type) && isChanged(index, parent);
  }
}

/** Whether the function may get to the loop before its first await, for a caller that then goes on with other things. */
function mayLeaveCaller(index: CodeIndex, fn: AnyNode, at: AnyNode, seen = new Set<AnyNode>()): boolean {
  if (!('params' in fn) || seen.has(fn)) return false;
  const statements = fn.body.type === 'BlockStatement' ? fn.body.body : [];
  if (statements.some((statement) => statement.end <= at.start && alwaysAwaits(statement))) return false;
  seen.add(fn);
  const holder = fn.type === 'FunctionDeclaration' ? fn : index.parentOf(fn)!;
  const key = 'key' in holder && holder.key.type === 'Identifier' ? holder.key.name : undefined;
  const uses: AnyNode[] = key
    ? index.nodes.filter((node) => node.type === 'MemberExpression' && methodOf(node) === key)
    : (index.variableOf('id' in holder ? holder.id : undefined)?.uses ?? [fn]);
  return uses.some((use) => {
    const around = index.ancestorsOf(use);
    const end = around.findIndex(({ type }) => !PASSES_ON.test(type));
    if (!around.slice(0, end).some(({ type }) => type === 'CallExpression')) return false;
    const [taker, caller] = [around[end]!, around.find(isFunction)];
    if (taker.type === 'ExpressionStatement') {
      // A call that stands as a statement is awaited, but only if it gives the promise, and can be.
      if (/^(?:forEach|map|push)$/.test(methodOf(around[end - 1]!))) return true;
      if (caller && 'async' in caller && !caller.async) return true;
    } else if (!/^(?:Await|Return|Arrow)/.test(taker.type)) return true;
    // In `[start(), count]`, the rest of the list does not wait.
    const call = around.find(({ type }) => type === 'CallExpression')!;
    const isReadNext = (node: AnyNode): boolean =>
      node.start >= call.end &&
      node.end <= taker.end &&
      !!index.variableOf(node)?.uses.some((each) => isChanged(index, each));
    return index.nodes.some(isReadNext) || (!!caller && mayLeaveCaller(index, caller, use, seen));
  });
}

/** For the plain forms: `await a`, `b = await a` and `const b = await a`. */
export function alwaysAwaits(node: AnyNode): boolean {
  if (node.type === 'ExpressionStatement') return alwaysAwaits(withoutParentheses(node.expression));
  if (node.type === 'VariableDeclaration') return node.declarations.some(({ init }) => init && alwaysAwaits(init));
  if (node.type === 'AssignmentExpression') return node.operator === '=' && alwaysAwaits(node.right);
  return node.type === 'AwaitExpression';
}
