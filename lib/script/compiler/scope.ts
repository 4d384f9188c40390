import { GUARD, STRIDES } from './guard-calls.js';

/** What the rewriter knows of the function that it is in. */
export class Scope {
  /** Where the await stands that the script begins with, if it does. */
  openingAwait: number | undefined = undefined;
  finallyDepth = 0;
  /** Set from the first `using` declaration on. */
  hasDisposals = false;
  private unwindingDepth = 0;
  hasCallStatements = false;
  readonly loops: number[] = [];
  readonly varNames = new Set<string>();
  /** The variable that holds the guard. */
  guard = GUARD;
  /** True in parameters and class fields, which run before any function has asked who is calling. */
  isBeforeEntry = false;
  /** Whether the file has code that a yielding loop holds back: only callbacks and timers, or async functions too. */
  held: 'nothing' | 'callbacks' | 'awaits' = 'nothing';

  constructor(
    readonly kind: 'top' | 'async' | 'async-generator' | 'sync',
    /** The function's offset, or -1 at the top. */
    readonly start: number,
    private readonly firstSite: number,
    readonly returnsResult = false,
  ) {}

  /** For a function, a class field or a static block in this scope. */
  inner(kind: Scope['kind'], start: number, isBeforeEntry = this.isBeforeEntry): Scope {
    return Object.assign(new Scope(kind, start, this.firstSite), { guard: this.guard, isBeforeEntry, held: this.held });
  }

  /** The number by which the guard knows a place in the code. It is negative at a script's top level. */
  siteOf(offset: number): number {
    return (this.firstSite + offset) * (this.returnsResult ? -1 : 1);
  }

  /** A statement for where code may go on after an await without passing `resume`. */
  get activation(): string {
    return this.canAwait ? `${this.turn}${this.guard}.activate();` : '';
  }

  /** A statement that waits while a loop of the run is at a pause. */
  get turn(): string {
    const { guard } = this;
    if (!this.canAwait || this.held !== 'awaits') return '';
    return `if(${guard}.order?.holds){await ${guard}.order.turn();${guard}.afterTurn(${this.inFinally})}`;
  }

  get canAwait(): boolean {
    return this.kind !== 'sync';
  }

  /** Whether a stop at this point may have something to finish: a `finally` block, an open iterator or a caller. */
  get needsUnwinding(): boolean {
    return !this.returnsResult || this.unwindingDepth > 0 || this.hasDisposals;
  }

  /** Visits a loop, a `try` statement or an array pattern. */
  unwinding(visit: () => void): void {
    this.unwindingDepth += 1;
    visit();
    this.unwindingDepth -= 1;
  }

  get inFinally(): boolean {
    return this.finallyDepth > 0;
  }

  /**
   * Each loop counts down in a local variable, which costs far less than a field of the guard. Call statements share
   * their variables, because V8 saves every variable of a function at each of its awaits.
   */
  declarations(): string {
    const counters = this.loops.map((loop) => `let ${loopCounter(loop)}=${STRIDES}[${loop}];`);
    if (this.canAwait && this.held !== 'nothing') counters.push('let $fs_a;');
    return counters.join('') + (this.hasCallStatements ? 'let $fs_w,$fs_t;' : '');
  }
}

export function loopCounter(loop: number): string {
  return `$fs_n${loop}`;
}
