import { Parser } from 'acorn';
import { refusingNewerSyntax } from './node-syntax.js';
import { TOO_DEEP } from './syntax-finding.js';

export const DEEPEST = 1000;

/** Every recursion of acorn passes through one of these. Each counts by the stack that it takes, there or later. */
const LEVELS = {
  parseExprOp: 1,
  parseStatement: 2,
  parseMaybeAssign: 2,
  parseMaybeUnary: 2,
  parseExprAtom: 2,
  parseBindingAtom: 4,
  regexp_disjunction: 4,
  regexp_eatNestedClass: 4,
};

interface Descent {
  depth: number;
  start: number;
  raise(offset: number, message: string): never;
}
type Step = (this: Descent, ...args: unknown[]) => unknown;

/**
 * Refuses deep nesting long before the stack is spent. Catching the overflow is not enough: acorn then runs a regular
 * expression, and V8 ends the process when it has to compile one with no stack left.
 */
export const ShallowParser = Parser.extend(refusingNewerSyntax, (base) => {
  class Shallow extends (base as unknown as new () => object) {
    depth = 0;
  }
  const steps = Shallow.prototype as unknown as Record<string, Step>;
  for (const [name, levels] of Object.entries(LEVELS)) {
    const step = steps[name]!;
    steps[name] = function (this: Descent, ...args: unknown[]): unknown {
      if ((this.depth += levels) > DEEPEST) this.raise(this.start, TOO_DEEP);
      const result = step.apply(this, args);
      this.depth -= levels;
      return result;
    };
  }
  return Shallow as unknown as typeof Parser;
});
