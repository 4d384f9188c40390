import { STRIDES } from './guard-calls.js';

/** What the rewriter knows of the function that it is in. */
export class Scope {
  finallyDepth = 0;
  readonly loops: number[] = [];
  readonly varNames = new Set<string>();

  constructor(
    readonly kind: 'top' | 'async' | 'async-generator' | 'sync',
    /** The function's offset, or -1 at the top. */
    readonly start: number,
    readonly returnsResult = false,
  ) {}

  get canAwait(): boolean {
    return this.kind !== 'sync';
  }

  get inFinally(): boolean {
    return this.finallyDepth > 0;
  }

  /** Each loop counts down in a local variable, which costs far less than a field of the guard. */
  loopCounters(): string {
    return this.loops.map((loop) => `let ${loopCounter(loop)}=${STRIDES}[${loop}];`).join('');
  }
}

export function loopCounter(loop: number): string {
  return `$fs_n${loop}`;
}
