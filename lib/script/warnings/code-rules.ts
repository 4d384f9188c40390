import type { AnyNode, CallExpression, MemberExpression, UnaryExpression } from 'acorn';
import type { AnalysedBody } from '../compiler/analyse.js';
import { chainOf, methodOf } from '../compiler/calls.js';
import { contains, type CodeIndex } from '../compiler/code-index.js';
import { isFunction, lastStatement, withoutParentheses } from '../compiler/syntax-tree.js';
import type { Header } from '../header/header.js';

export interface Code {
  index: CodeIndex;
  /** The name, if the node is a variable that neither the code nor the header declares. */
  globalName(node: AnyNode): string | undefined;
  isInjected(node: AnyNode): boolean;
  /** Whether the node is `process.exit`, also under an imported name. */
  isExit(node: AnyNode): boolean;
}

interface CodeRule {
  code: string;
  /** A cheap test, which spares a boot the parsing of nearly every script. */
  mayApply(text: string, body: AnalysedBody, header: Header | undefined): boolean;
  test(node: AnyNode, code: Code): [at: AnyNode, message: string] | undefined;
}

const COMMONJS: Record<string, string> = {
  require: "Use an import statement, such as import fs from 'node:fs'.",
  __dirname: 'Use import.meta.dirname.',
  __filename: 'Use import.meta.filename.',
  module: 'A script gives its result with return, and a helper uses export.',
  exports: 'A script gives its result with return, and a helper uses export.',
};
const LOOP = /^(?:For\w*|While|DoWhile)Statement$/;
const KEEPS_KIND = /^(?:map|filter|flatMap|sort)$/;
const GIVES_ARRAY = /^(?:split|slice|splice|concat|flat|reverse|to[A-Z]\w+|keys|values|entries|match|all|\w+Sync)$/;
const COLLECTION = /^(?:Array|Object|JSON|Map|Set)$/;
const CLOSES = /^(?:close|destroy|end|quit|\$?disconnect)$/;
const LISTENS = /^(?:on|onAny|addListener|prependListener|addEventListener|subscribe)$/;
/** Listening for these on `process` throws, with a fix of its own. */
const REFUSED_EVENT = /^(?:SIG\w+|exit|beforeExit|uncaughtException|unhandledRejection)$/;
const STOPS_LISTENING = /\.(?:onUnload|off|offAny|remove\w*Listeners?|unsubscribe)\b/;
/** Of one variable. More would take quadratic time. */
const MAX_USES = 100;

export const CODE_RULES: CodeRule[] = [
  {
    code: 'ASYNC_FOR_EACH',
    mayApply: (text) => text.includes('forEach') && text.includes('async'),
    test(node, { index }) {
      if (!isMethodCall(node, /^forEach$/) || !functionOf(node.arguments[0], index)?.async) return undefined;
      if (isWaitedFor(node, index) && mayBeStream(node.callee.object, index)) return undefined;
      const fix = 'Write a for…of loop, or await Promise.all(list.map(…)).';
      return [node.callee.property, `An array's forEach does not wait for an async function. ${fix}`];
    },
  },
  {
    code: 'COMMONJS',
    mayApply: (text) => /\brequire\s*[(.]|\b__(?:dir|file)name\b|\bmodule\.exports\b|\bexports\s*[.=]/.test(text),
    test(node, { index, globalName }) {
      const name = globalName(node) ?? '';
      if (!Object.hasOwn(COMMONJS, name)) return undefined;
      // Code that asks whether it is there is written for both kinds of module.
      const isAskedFor = (use: AnyNode): boolean => (index.parentOf(use) as UnaryExpression).operator === 'typeof';
      const uses: AnyNode[] = index.variableOf(node)!.uses.slice(0, MAX_USES);
      if (!uses.includes(node) || uses.some(isAskedFor)) return undefined;
      if (/^(?:Export|Import)Specifier$/.test(index.parentOf(node)!.type)) return undefined;
      return [node, `"${name}" belongs to CommonJS, and is not defined here. ${COMMONJS[name]}`];
    },
  },
  {
    code: 'MAIN_NOT_CALLED',
    mayApply: (text, body) => body.role === 'script' && text.includes('main') && body.declared.has('main'),
    test(node, { index }) {
      if (node.type !== 'Identifier' || node.name !== 'main') return undefined;
      const [variable, fn] = [index.variableOf(node), functionOf(node, index)];
      if (!fn || variable?.scope !== index.program) return undefined;
      const { id } = index.parentOf(node) as { id?: AnyNode };
      if (id !== node || variable.uses.some((use) => !contains(fn, use))) return undefined;
      return [node, 'Nothing calls "main", and a script runs from top to bottom. Add return main() at its end.'];
    },
  },
  {
    code: 'PROCESS_EXIT',
    mayApply: (text) => text.includes('process') && /\bexit\b/.test(text),
    test(node, { isExit }) {
      if (node.type !== 'CallExpression' || !isExit(node.callee)) return undefined;
      return [node, "process.exit ends the run, and not the app's process. Use return, or throw an error to fail."];
    },
  },
  {
    code: 'CLOSES_INJECTED',
    mayApply: (text, _, header) =>
      !!header?.injections.length && /\.(?:close|destroy|end|quit|\$?disconnect)\(\)/.test(text),
    test(node, { isInjected }) {
      // With an argument, it is more likely to close a ticket or to destroy a row.
      if (!isMethodCall(node, CLOSES) || node.arguments.length > 0) return undefined;
      const { root, calls } = chainOf(node);
      if (calls.length > 1 || !isInjected(root)) return undefined;
      const what = `What is injected belongs to the app, so ${methodOf(node)}() may close it for everyone.`;
      return [node.callee.property, `${what} Remove the call: the app closes its own connections.`];
    },
  },
  {
    code: 'FINALLY_IN_LOOP',
    mayApply: (text) => /\.\s*finally\b/.test(text) && /\b(?:for|while)\b/.test(text),
    test(node, { index }) {
      if (node.type !== 'ExpressionStatement') return undefined;
      const call = chainOf(node.expression).calls.find((each) => isMethodCall(each, /^finally$/));
      if (!call) return undefined;
      const around = index.ancestorsOf(node);
      const [fn, loop] = [around.find(isFunction), around.find(({ type }) => LOOP.test(type))];
      if (!loop || (fn && (!contains(fn, loop) || !functionOf(fn, index)!.async))) return undefined;
      const what = 'A call that stands as a statement is awaited, so this loop waits here for each promise in turn.';
      return [(call as MethodCall).callee.property, `${what} Write void in front to go on at once, or await to wait.`];
    },
  },
  {
    code: 'THEN_AWAITED',
    mayApply: (text) => /[\w$]\s*\??\.\s*(?:then|catch|finally)\b/.test(text),
    test(node, { index }) {
      if (node.type !== 'ExpressionStatement' || node === lastStatement(index.program)) return undefined;
      const { root, calls } = chainOf(node.expression);
      const [first, variable] = [calls.at(-1), index.variableOf(root)];
      if (!first || !isMethodCall(first, /^(?:then|catch|finally)$/) || first.callee.object !== root) return undefined;
      const fn = index.ancestorsOf(node).find(isFunction);
      if (!variable || (fn && !functionOf(fn, index)!.async)) return undefined;
      const isInLoop = index.ancestorsOf(node).some((outer) => LOOP.test(outer.type) && (!fn || contains(fn, outer)));
      // In a loop, the rule above has the chains with `finally`.
      if (isInLoop && calls.some((call) => methodOf(call) === 'finally')) return undefined;
      if (!isInLoop && !variable.uses.slice(-MAX_USES).some((use) => use.start >= node.end)) return undefined;
      const what = `A call that stands as a statement is awaited, so the script waits here until "${variable.name}" settles.`;
      return [first.callee.property, `${what} Write void in front to go on at once, or await to wait.`];
    },
  },
  {
    code: 'LISTENER_LEFT',
    mayApply: (text, _, header) =>
      (!!header?.injections.length || text.includes('process')) &&
      /\.(?:on|onAny|\w+Listener|subscribe)\s*\(/.test(text) &&
      !STOPS_LISTENING.test(text),
    test(node, { index, globalName, isInjected }) {
      if (!isMethodCall(node, LISTENS) || !node.arguments.some((item) => functionOf(item, index))) return undefined;
      const { root, calls } = chainOf(node);
      // What a call has made, such as a stream, may well end with the run.
      if (calls.length > 1 || !(isInjected(root) || globalName(root) === 'process')) return undefined;
      const [event] = node.arguments;
      if (!isInjected(root) && event?.type === 'Literal' && REFUSED_EVENT.test(String(event.value))) return undefined;
      const what = 'This listener stays when the script is changed or removed, and each run adds another.';
      return [node.callee.property, `${what} Remove it in $RUN.onUnload(…), or use @Observes.`];
    },
  },
];

type MethodCall = CallExpression & { callee: MemberExpression };

function isMethodCall(node: AnyNode, name: RegExp): node is MethodCall {
  return node.type === 'CallExpression' && name.test(methodOf(node));
}

function isWaitedFor(call: AnyNode, index: CodeIndex): boolean {
  const taker = index.ancestorsOf(call).find(({ type }) => !/^(?:Chain|Parenthesized)/.test(type))!;
  return /^(?:Await|Return|Arrow)/.test(taker.type);
}

/** The `forEach` of a stream or a cursor does wait. One comes from a call that is not awaited, or is named as one. */
function mayBeStream(given: AnyNode, index: CodeIndex, depth = 0): boolean {
  const node = withoutParentheses(given);
  if (/(?:stream|cursor|readable)$/i.test(node.type === 'Identifier' ? node.name : methodOf(node))) return true;
  if (depth > MAX_USES) return false;
  if (node.type === 'AwaitExpression') return /stream|cursor/i.test(methodOf(node.argument));
  if (isMethodCall(node, KEEPS_KIND)) return mayBeStream(node.callee.object, index, depth + 1);
  if (node.type === 'CallExpression' || node.type === 'NewExpression') {
    const { root } = chainOf(node.callee);
    return !GIVES_ARRAY.test(methodOf(node)) && !(root.type === 'Identifier' && COLLECTION.test(root.name));
  }
  const value = index.variableOf(node)?.value;
  return !!value && index.parentOf(value)!.type === 'VariableDeclarator' && mayBeStream(value, index, depth + 1);
}

/** The function that is written there, or that the variable there is declared as. */
function functionOf(node: AnyNode | undefined, index: CodeIndex): (AnyNode & { async: boolean }) | undefined {
  const value = node && withoutParentheses(index.variableOf(node)?.value ?? node);
  return value && 'async' in value ? value : undefined;
}
