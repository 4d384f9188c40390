import type { AnyNode, CallExpression, NewExpression, Program } from 'acorn';
import { consumes } from './calls.js';
import { declaredNames, forEachChild, isFunction, withoutParentheses } from './syntax-tree.js';

/** These make a new stream, whoever has them. */
const MAKES_STREAM = /^create(Read|Write)Stream$/;
/** These give back their receiver or an argument, which may be the app's. */
const PASSES_ON =
  /^(on|once|off|(add|prepend|remove)\w*Listeners?|pipe|pipeline|addAbortSignal|end|resume|setEncoding|setTimeout)$/;
const OPERATORS = /^(map|filter|flatMap|take|drop|compose)$/;
/** These give a new emitter, now or later. Others may hand back one of the app's, as a cache or a retry does. */
const CONNECTS = /^(connect|open|acquire|stream|getConnection|create\w*(Connection|Channel|Client|Pool))$/;

/** The method of the guard that goes around a node: `delivered` is for a promise or a callback. */
export type OpeningCalls = Map<AnyNode, 'opened' | 'delivered'>;

/**
 * The calls that may open a stream, a socket, a request or a child process: those of what Node or a package exports.
 * What an injected service returns may be the app's own, and is left alone.
 */
export function openingCalls(program: Program, code: string, libraries: readonly string[]): OpeningCalls {
  const found: OpeningCalls = new Map();
  if (libraries.length === 0 && !/\bimport\s*\(|Stream\b|getBuiltinModule/.test(code)) return found;
  const names = new Set(libraries);
  /** The variables that hold what a library has made, such as a pool. */
  const products = new Set<string>();

  const isLibrary = (given: AnyNode | null | undefined): boolean => {
    const node = given && withoutParentheses(given);
    if (node?.type === 'Identifier') return names.has(node.name);
    if (node?.type === 'MemberExpression') return isLibrary(node.object);
    if (node?.type === 'AwaitExpression') return isLibrary(node.argument);
    if (node?.type === 'CallExpression' && nameOf(node.callee) === 'promisify') return isLibrary(node.arguments[0]);
    if (node?.type === 'CallExpression') return /^(require|createRequire|getBuiltinModule)$/.test(nameOf(node.callee));
    return node?.type === 'ImportExpression';
  };
  const isProduct = (given: AnyNode | null | undefined): boolean => {
    const node = given && withoutParentheses(given);
    if (node?.type === 'Identifier' && products.has(node.name)) return true;
    if (node?.type === 'MemberExpression') return isProduct(node.object);
    if (node?.type === 'AwaitExpression') return isProduct(node.argument);
    return (
      isLibrary(node) || ((node?.type === 'CallExpression' || node?.type === 'NewExpression') && isProduct(node.callee))
    );
  };
  const connects = (node: AnyNode): node is CallExpression =>
    node.type === 'CallExpression' && CONNECTS.test(nameOf(node.callee)) && isProduct(node.callee);
  const opens = ({ callee }: CallExpression | NewExpression): boolean =>
    MAKES_STREAM.test(nameOf(callee)) || (isLibrary(callee) && !PASSES_ON.test(nameOf(callee)));

  walk(program, (node) => {
    if (node.type === 'ClassDeclaration' && node.id && isLibrary(node.superClass)) names.add(node.id.name);
    if (node.type !== 'VariableDeclaration') return;
    const declarations = node.declarations.filter(({ init }) => isLibrary(init));
    for (const { name } of declaredNames({ ...node, declarations })) names.add(name);
    for (const { id, init } of node.declarations)
      if (id.type === 'Identifier' && isProduct(init)) products.add(id.name);
  });
  walk(program, (node, parent) => {
    if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return;
    // V8 quotes a consumed call in its messages, so it is wrapped only where it looks like a stream.
    const isUsedAsStream =
      PASSES_ON.test(nameOf(parent)) ||
      /^(write|std(in|out|err)|listen|unref)$/.test(nameOf(parent)) ||
      (OPERATORS.test(nameOf(parent)) && /^(create\w+|from(Web)?|stream|compose|[A-Z]\w+)$/.test(nameOf(node.callee)));
    const isAwaited = parent.type === 'AwaitExpression';
    if ((opens(node) || connects(node)) && (!consumes(parent, node) || isUsedAsStream || isAwaited))
      found.set(node, 'opened');
    if (!connects(node)) return;
    // Watching a promise counts as handling it, so only one that the script handles is watched.
    if (isAwaited || /^(then|catch)$/.test(nameOf(parent))) found.set(node, 'delivered');
    for (const item of node.arguments) if (isFunction(item)) found.set(item, 'delivered');
  });
  return found;
}

/** Leaves out optional chains, which a wrapper in their middle would cut in two. */
function walk(parent: AnyNode, visit: (node: AnyNode, parent: AnyNode) => void, isInChain = false): void {
  forEachChild(parent, (node) => {
    const isLink = parent.type === 'ChainExpression' || (isInChain && consumes(parent, node));
    if (!isLink) visit(node, parent);
    walk(node, visit, isLink);
  });
}

function nameOf(node: AnyNode): string {
  const named = node.type === 'MemberExpression' && !node.computed ? node.property : node;
  return named.type === 'Identifier' ? named.name : '';
}
