import type { AnyNode, CallExpression, NewExpression, Program } from 'acorn';
import { consumes } from './calls.js';
import { declaredNames, forEachChild, withoutParentheses } from './syntax-tree.js';

/** These make a new stream, whoever has them. */
const MAKES_STREAM = /^create(Read|Write)Stream$/;
/** These give back their receiver or an argument, which may be the app's. */
const PASSES_ON =
  /^(on|once|off|(add|prepend|remove)\w*Listeners?|pipe|pipeline|addAbortSignal|end|resume|setEncoding|setTimeout)$/;

/**
 * The calls that may open a stream, a socket, a request or a child process: those of what Node or a package exports.
 * What an injected service returns may be the app's own, and is left alone.
 */
export function openingCalls(program: Program, code: string, libraries: readonly string[]): Set<AnyNode> {
  const found = new Set<AnyNode>();
  if (libraries.length === 0 && !/\bimport\s*\(|Stream\b|getBuiltinModule/.test(code)) return found;
  const names = new Set(libraries);

  const isLibrary = (given: AnyNode | null | undefined): boolean => {
    const node = given && withoutParentheses(given);
    if (node?.type === 'Identifier') return names.has(node.name);
    if (node?.type === 'MemberExpression') return isLibrary(node.object);
    if (node?.type === 'AwaitExpression') return isLibrary(node.argument);
    if (node?.type === 'CallExpression') return /^(require|createRequire|getBuiltinModule)$/.test(nameOf(node.callee));
    return node?.type === 'ImportExpression';
  };
  const opens = ({ callee }: CallExpression | NewExpression): boolean =>
    MAKES_STREAM.test(nameOf(callee)) || (isLibrary(callee) && !PASSES_ON.test(nameOf(callee)));

  walk(program, (node) => {
    if (node.type === 'ClassDeclaration' && node.id && isLibrary(node.superClass)) names.add(node.id.name);
    if (node.type !== 'VariableDeclaration') return;
    const declarations = node.declarations.filter(({ init }) => isLibrary(init));
    for (const { name } of declaredNames({ ...node, declarations })) names.add(name);
  });
  walk(program, (node, parent) => {
    if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return;
    // V8 quotes a consumed call in its messages, so it is wrapped only where it looks like a stream.
    const isUsedAsStream =
      PASSES_ON.test(nameOf(parent)) || /^(write|std(in|out|err)|listen|unref)$/.test(nameOf(parent));
    if (opens(node) && (!consumes(parent, node) || isUsedAsStream || parent.type === 'AwaitExpression'))
      found.add(node);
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
