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
    case 'SpreadElement':
      return true;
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
      return parent.init === child && parent.id.type !== 'Identifier';
    default:
      return false;
  }
}
