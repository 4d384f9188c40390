import type { AnyNode } from 'acorn';
import { chainOf, isCall, isMathCall } from './calls.js';

/**
 * The expression that follows a call statement whose value is in `$fs_t`. When that is a query, it gives the guard the
 * variables that the statement has just read, and so can read again. The first is the one that its calls start from.
 */
export function queryCheck(guard: string, call: AnyNode, isResult = false): string {
  const { root, calls } = chainOf(call);
  const given = calls.flatMap((each) => (each.type === 'CallExpression' ? each.arguments : []));
  const names = new Set(given.flatMap(partsOf).map((part) => nameOf(chainOf(part).root)));
  // Without a name, nothing tells whether the query is new.
  if (!nameOf(root) && root.type !== 'NewExpression') return '0';
  const variables = [nameOf(root) ?? '0', ...[...names].filter(Boolean)];
  // A result that is a thenable is awaited, which sends it.
  const isLeft = isResult ? "$fs_t&&'execute' in $fs_t&&!('then' in $fs_t)&&" : '';
  return `typeof $fs_t==='object'&&${isLeft}${guard}.isQuery($fs_t)&&${guard}.dropQuery($fs_t,[${variables.join()}])`;
}

/** The calls that give a statement's expression its value, such as `b()` in `a && b()`. */
export function droppedCalls(node: AnyNode): AnyNode[] {
  if (node.type === 'ParenthesizedExpression') return droppedCalls(node.expression);
  if (node.type === 'LogicalExpression') return droppedCalls(node.right);
  if (node.type === 'ConditionalExpression') return [node.consequent, node.alternate].flatMap(droppedCalls);
  if (node.type === 'SequenceExpression') return node.expressions.flatMap(droppedCalls);
  if (node.type === 'UnaryExpression' && node.operator === 'void') return droppedCalls(node.argument);
  return isCall(node) && !isMathCall(node) ? [node] : [];
}

/** `{ query }` passes `query` on. */
function partsOf(node: AnyNode): AnyNode[] {
  if (node.type !== 'ObjectExpression') return [node];
  return node.properties.map((item) => (item.type === 'Property' ? item.value : item.argument));
}

function nameOf(node: AnyNode): string | undefined {
  return node.type === 'Identifier' ? node.name : node.type === 'ThisExpression' ? 'this' : undefined;
}
