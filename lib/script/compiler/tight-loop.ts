import type { AnyNode } from 'acorn';
import { isCall, isMathCall } from './calls.js';
import { forEachChild, isFunction } from './syntax-tree.js';

const ENDS_TIGHTNESS = /^(For|While|DoWhile|Class|New|Await|Yield)/;

/**
 * The names that a loop uses, if it is an innermost one that only computes. Such a loop runs in stretches, with the
 * guard between them: with an `await` inside it, V8 boxes its numbers and it takes several times as long.
 */
export function namesOfTightLoop(parts: (AnyNode | null | undefined)[]): Set<string> | undefined {
  const names = new Set<string>();
  let isTight = true;
  const visit = (node: AnyNode): void => {
    // A closure would notice that stretches share their variables, and a label names the loop around the stretches.
    if (ENDS_TIGHTNESS.test(node.type) || isFunction(node) || (node.type === 'ContinueStatement' && node.label))
      isTight = false;
    if (node.type !== 'ParenthesizedExpression' && isCall(node) && !isMathCall(node)) isTight = false;
    if (node.type === 'Identifier') names.add(node.name);
    if (isTight) forEachChild(node, visit);
  };
  for (const part of parts) if (part) visit(part);
  return isTight ? names : undefined;
}
