import type { AnyNode, Program } from 'acorn';
import { FindingError } from '../problems/problem.js';
import { isCall } from './calls.js';
import { TOO_DEEP } from './syntax-finding.js';
import { declaredNames, forEachChild, isFunction } from './syntax-tree.js';

const DEEPEST = 1000;
/** The engine saves all of a function's variables wherever it may wait, and ends the process when that is too much. */
const MOST = { 'variables and loops': 2000, 'call statements and awaits': 20_000 };
const LOOP = /^(For|ForIn|ForOf|While|DoWhile)Statement$/;

type Counts = typeof MOST;
const noCounts = (): Counts => ({ 'variables and loops': 0, 'call statements and awaits': 0 });

/** Refuses code that the rewriter or the engine could not compile safely. */
export function refuseOversized(program: Program): void {
  const visit = (node: AnyNode, depth: number, counts: Counts | undefined): void => {
    if (depth > DEEPEST) throw new FindingError(node.start, TOO_DEEP);
    if (counts) count(node, counts);
    const inner = isFunction(node) ? ('async' in node && node.async ? noCounts() : undefined) : counts;
    forEachChild(node, (child) => visit(child, depth + 1, inner));
  };
  visit(program, 0, noCounts());
}

function count(node: AnyNode, counts: Counts): void {
  const add = (what: keyof Counts, amount: number): void => {
    if ((counts[what] += amount) <= MOST[what]) return;
    throw new FindingError(
      node.start,
      `The top level, or one async function, holds at most ${MOST[what]} ${what}. ` +
        'Split the code into functions, or move its data to a JSON helper.',
    );
  };
  if (node.type === 'AwaitExpression' || (node.type === 'ExpressionStatement' && isCall(node.expression))) {
    add('call statements and awaits', 1);
  } else if (!node.type.startsWith('Export')) {
    add('variables and loops', LOOP.test(node.type) ? 1 : declaredNames(node).length);
  }
}
