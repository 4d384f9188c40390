import type { AnyNode } from 'acorn';
import { withoutParentheses } from './syntax-tree.js';

export function isCall(node: AnyNode): boolean {
  const bare = withoutParentheses(node);
  if (bare.type === 'ChainExpression') return bare.expression.type === 'CallExpression';
  return bare.type === 'CallExpression' || bare.type === 'TaggedTemplateExpression' || bare.type === 'ImportExpression';
}

/** `Math` neither blocks nor makes promises, so numeric loops run without guards around its calls. */
export function isMathCall(node: AnyNode): boolean {
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false;
  return node.callee.object.type === 'Identifier' && node.callee.object.name === 'Math';
}

/**
 * Whether `parent` uses the value of `child` up on the spot. Such a value cannot become a stray promise, and
 * V8 quotes such an expression in its messages ("x.y(...).z is not a function"), so it is left as written.
 */
export function consumes(parent: AnyNode, child: AnyNode): boolean {
  switch (parent.type) {
    case 'AwaitExpression':
    case 'ChainExpression':
      return true;
    // The list that `map` gives may hold promises.
    case 'SpreadElement':
      return methodOf(child) !== 'map';
    case 'MemberExpression':
      return parent.object === child;
    case 'CallExpression':
    case 'NewExpression':
      return parent.callee === child;
    case 'TaggedTemplateExpression':
      return parent.tag === child;
    case 'ForOfStatement':
      return parent.right === child;
    case 'VariableDeclarator':
      return parent.init === child && parent.id.type !== 'Identifier' && methodOf(child) !== 'map';
    default:
      return false;
  }
}

/** `a.b(1).c(2)` has the root `a` and two calls, the last one first. */
export function chainOf(node: AnyNode): { root: AnyNode; calls: AnyNode[] } {
  const calls: AnyNode[] = [];
  for (let root = node; ;) {
    if (root.type === 'CallExpression' || root.type === 'TaggedTemplateExpression') {
      calls.push(root);
      root = root.type === 'CallExpression' ? root.callee : root.tag;
    } else if (root.type === 'MemberExpression') root = root.object;
    else if (root.type === 'ChainExpression' || root.type === 'ParenthesizedExpression') root = root.expression;
    else return { root, calls };
  }
}

/** The name after the dot of a call or a member. Empty when there is none. */
export function methodOf(node: AnyNode): string {
  const member = node.type === 'CallExpression' ? node.callee : node;
  const isNamed = member.type === 'MemberExpression' && !member.computed;
  return isNamed && member.property.type === 'Identifier' ? member.property.name : '';
}
