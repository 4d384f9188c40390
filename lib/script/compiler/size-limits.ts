import type { AnyNode, Function as FunctionNode, Program } from 'acorn';
import { FindingError } from '../../common/problem.js';
import { isCall } from './calls.js';
import { DEEPEST } from './shallow-parser.js';
import { TOO_DEEP } from './syntax-finding.js';
import { declaredNames, forEachChild, isFunction, patternNames } from './syntax-tree.js';

/** V8 saves all of a function's variables wherever it may wait, and ends the process when that is too much. */
const MOST = { 'variables and loops': 2000, 'call statements and awaits': 20_000 };
const WAIT = /^(Await|Yield)Expression$/;
const LOOP = /^(For|ForIn|ForOf|While|DoWhile)Statement$/;

type Counts = typeof MOST;
const noCounts = (): Counts => ({ 'variables and loops': 0, 'call statements and awaits': 0 });

/** Refuses code that the rewriter or V8 could not compile safely. */
export function refuseOversized(program: Program): void {
  const visit = (node: AnyNode, depth: number, counts: Counts | undefined): void => {
    if (depth > DEEPEST) throw new FindingError(node.start, TOO_DEEP);
    if (counts) count(node, counts);
    const inner = isFunction(node) ? countsInside(node as FunctionNode) : counts;
    forEachChild(node, (child) => visit(child, depth + 1, inner));
  };
  visit(program, 0, noCounts());
}

/** Undefined for a function that cannot wait. */
function countsInside({ async, generator, params }: FunctionNode): Counts | undefined {
  if (!async && !generator) return undefined;
  return { ...noCounts(), 'variables and loops': params.flatMap(patternNames).length };
}

function count(node: AnyNode, counts: Counts): void {
  const add = (what: keyof Counts, amount: number): void => {
    if ((counts[what] += amount) <= MOST[what]) return;
    throw new FindingError(
      node.start,
      `The top level, or one async function or generator, holds at most ${MOST[what]} ${what}. ` +
        'Split the code into functions, or move its data to a JSON helper.',
    );
  };
  if (WAIT.test(node.type) || (node.type === 'ExpressionStatement' && isCall(node.expression))) {
    add('call statements and awaits', 1);
  } else if (node.type === 'CatchClause') {
    add('variables and loops', patternNames(node.param ?? null).length);
  } else if (!node.type.startsWith('Export')) {
    add('variables and loops', LOOP.test(node.type) ? 1 : declaredNames(node).length);
  }
}
