import { EventEmitter } from 'node:events';
import { types } from 'node:util';
import { attribute, ExitRequest, type ErrorOwner } from './error-owner.js';
import { abandonList, closeList, stepOf, toList } from './lists.js';
import { isQuery } from './query-builders.js';
import { StopSwitch, type StopPhase } from './stop-switch.js';
import { turnClock } from './turn-clock.js';

/** The run, as its guard sees it. */
export interface Guarded extends ErrorOwner {
  /** Whether both the run and its app have ended. */
  readonly isOrphaned: boolean;
  readonly blockingMs: number;
  isReferenced: boolean;
  /** Stops the run if its time is up. */
  checkDeadline(now: number): void;
  /** Stops the run, or throws, because it has held the event loop for too long. */
  stopBlocking(): void;
  dropQuery(query: object, variables: unknown[]): void;
  watchOpened(emitter: EventEmitter): void;
}

type Settle = (value?: unknown) => void;

const CALLS_PER_READING = 1024;
const CALLS_PER_AWAIT = 16;
/** A loop aims to read the clock about this often. */
const READING_INTERVAL_MS = 0.5;

const isThenable = (value: unknown): boolean => typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

/** The object that rewritten code calls at its loops, awaits, calls and function entries. One for each run. */
export class Guard extends StopSwitch {
  /** What the body has returned, so that a run that never waited needs no promise callbacks. */
  returned: 'nothing yet' | 'value' | 'promise' | 'plain await' = 'nothing yet';
  /** Whether a lock, a transaction or an interceptor waits for the body, so that a stop must always unwind it. */
  isWrapped = true;
  /** Counts the awaits that have begun. */
  waits = 0;
  /** Called whenever the script's code goes on after an await. */
  onResume: (() => void) | undefined = undefined;
  private blocking: { turn: number; since: number } | undefined = undefined;
  private abandoned: Promise<unknown>[] | undefined = undefined;

  constructor(private readonly run: Guarded) {
    super();
  }

  /** At each of the body's own `return` statements. A `try` around the body would cost as much as a small rule. */
  end<T>(result?: T, isThenable: boolean = false): T | undefined {
    this.returned = isThenable ? 'promise' : 'value';
    return result;
  }

  /** A `finally` block may yet wait or throw. */
  override beginCleanup(): void {
    if (this.returned === 'value') this.returned = 'nothing yet';
    super.beginCleanup();
  }

  /** Is disposed of after a resource, and its `opening` before it, so that a stop lets the resource close. */
  disposal(): Disposable & { opening: Disposable } {
    let hasBegun = false;
    const begin = (): void => {
      this.beginCleanup();
      hasBegun = true;
    };
    return { opening: { [Symbol.dispose]: begin }, [Symbol.dispose]: () => void (hasBegun && this.endCleanup()) };
  }

  /** Resolves when the calls that a stop left behind have settled. */
  async drained(): Promise<void> {
    await this.unwound();
    await Promise.allSettled(this.abandoned ?? []);
  }

  /** At a function's entry, when the countdown has run out. True when the function must not run. */
  checkEntry(): boolean {
    if (this.halted) return true;
    // A reading that overflows the stack leaves the countdown below zero, so the next entry tries again from higher up.
    this.readClock(false);
    if (this.signal === undefined) this.countdown = CALLS_PER_READING;
    return false;
  }

  /** When a loop's counter is spent. Returns the next count, which each loop learns from its own pace. */
  checkLoop(strides: number[], loop: number, limit: number, canYield: boolean): number {
    this.readClock(canYield);
    const stride = strides[loop]!;
    const took = turnClock.sinceLastReading;
    // A short loop may never be timed twice in one turn, and must still learn to leave the clock alone.
    if (Number.isNaN(took)) return (strides[loop] = Math.min(limit, stride + 1));
    if (took < READING_INTERVAL_MS / 2) return (strides[loop] = Math.min(limit, stride * 2 + 1));
    if (took > READING_INTERVAL_MS * 2) return (strides[loop] = ((stride * READING_INTERVAL_MS) / took) | 0);
    return stride;
  }

  mustYield(): boolean {
    return turnClock.sliceIsSpent;
  }

  pause(): Promise<void> {
    // A loop that a run left behind must not keep the process alive once the app has closed.
    return this.run.isOrphaned ? new Promise(() => {}) : turnClock.nextTurn();
  }

  isPromise(value: unknown): value is Promise<unknown> {
    this.check();
    if (typeof value !== 'object' || value === null) return false;
    // Under Jest, Node's own promises come from another realm.
    return value instanceof Promise || ('then' in value && types.isPromise(value));
  }

  isQuery(value: unknown): boolean {
    return isQuery(value);
  }

  /** After a statement whose value is a query. */
  dropQuery(query: object, variables: unknown[]): void {
    this.run.dropQuery(query, variables);
  }

  /** Marks a call's promise as this run's, in case nobody ever handles it. */
  own<T>(value: T): T {
    return this.isPromise(value) ? this.attribute(value) : value;
  }

  /** Around a call that may give a new stream, socket, request or child process. */
  opened<T>(value: T): T {
    if (value instanceof EventEmitter) this.run.watchOpened(value);
    return value;
  }

  override caught(error: unknown): void {
    if (error instanceof ExitRequest) error.reach(this.run);
    super.caught(error);
  }

  attribute<T>(error: T): T {
    if (error instanceof ExitRequest) error.reach(this.run);
    this.run.isReferenced = true;
    attribute(error, this.run);
    return error;
  }

  /** What an async function returns: its own promise, which the script may never see, rejects with the same error. */
  forward(value: unknown): unknown {
    if (!this.isPromise(value)) return value;
    return value.catch((error: unknown) => Promise.reject(this.attribute(error)));
  }

  /** What to await in place of `value`: the same outcome, unless the run stops first. */
  wait(inFinally: boolean, waitsBefore: number, value: unknown): unknown {
    const waitsForScript = this.waits++ !== waitsBefore;
    if (!isThenable(value)) {
      if ((this.countdown -= CALLS_PER_AWAIT) >= 0 && !turnClock.sliceIsSpent) return value;
      if (this.signal === undefined) this.countdown = CALLS_PER_READING;
    }
    // Letting the script's own function unwind first keeps nested `finally` blocks in their order.
    const phase = inFinally || this.isStopped ? 'after-grace' : waitsForScript ? 'after-cleanup' : 'at-once';
    return this.interruptible(phase, Promise.resolve(value));
  }

  /**
   * For a top-level await with no `try` or loop around it. A stop has nothing to unwind there, so the run can end
   * without it, and `resume` throws if it ever comes back. That saves the promise that `wait` puts in between.
   */
  waitPlainly(waitsBefore: number, value: unknown): unknown {
    if (this.isWrapped || !(value instanceof Promise)) return this.wait(false, waitsBefore, value);
    this.run.checkDeadline(turnClock.read());
    if (this.isStopped || turnClock.sliceIsSpent) return this.wait(false, waitsBefore, value);
    this.waits += 1;
    this.returned = 'plain await';
    return value;
  }

  /** Only code that belongs to a `finally` block goes on after a stop, whatever other blocks are still going. */
  resume<T>(isCleanup: boolean, value: T): T {
    if (this.signal !== undefined && (!isCleanup || this.halted)) throw this.signal;
    this.onResume?.();
    return value;
  }

  list(source: unknown, quoted: string): ArrayLike<unknown> {
    return toList(source, quoted);
  }

  stepOf(list: ArrayLike<unknown>): number {
    return stepOf(list);
  }

  closeList(list: ArrayLike<unknown> | undefined): void {
    closeList(list);
  }

  abandonList(list: ArrayLike<unknown> | undefined): void {
    abandonList(list);
  }

  /** The source of a `for await`, with each step as interruptible as an `await`. */
  iterate(inFinally: boolean, source: AsyncIterable<unknown> | Iterable<unknown>): AsyncIterable<unknown> {
    const given = source as AsyncIterable<unknown>;
    const iterable = typeof given?.[Symbol.asyncIterator] === 'function' ? given : toAsync(source);
    const iterator = iterable[Symbol.asyncIterator]();
    const close = async (): Promise<IteratorResult<unknown>> =>
      (await iterator.return?.()) ?? { done: true, value: undefined };
    const next = async (): Promise<IteratorResult<unknown>> => {
      try {
        const isCleanup = inFinally || this.isStopped;
        const step = await this.wait(inFinally, this.waits, iterator.next());
        return this.resume(isCleanup, step as IteratorResult<unknown>);
      } catch (error) {
        // V8 does not close an iterator whose step failed, and a stream would stay open.
        if (error === this.signal) close().catch(() => {});
        throw error;
      }
    };
    return { [Symbol.asyncIterator]: () => ({ next, return: close }) };
  }

  /** A promise that the script made would wait for ever for callbacks that a stop silences, so the stop rejects it. */
  executor(executor: unknown): unknown {
    if (typeof executor !== 'function') return executor;
    this.run.isReferenced = true;
    return (resolve: Settle, reject: Settle, ...rest: unknown[]): void => {
      const withdraw = this.onStop(reject, this.currentPhase);
      const settling = (settle: Settle): Settle => {
        return (value) => {
          withdraw();
          settle(value);
        };
      };
      executor(settling(resolve), settling(reject), ...rest);
    };
  }

  private interruptible(phase: StopPhase, promise: Promise<unknown>): Promise<unknown> {
    this.run.checkDeadline(turnClock.read());
    // A chain of settled promises never lets the event loop turn, so an await is a place to yield too.
    const awaited = turnClock.sliceIsSpent ? promise.finally(constant(this.pause())) : promise;
    return new Promise((resolve, reject) => {
      const interrupt = (signal: unknown): void => {
        (this.abandoned ??= []).push(promise);
        reject(signal);
      };
      const withdraw = this.onStop(interrupt, phase);
      // Passing `resolve` itself keeps the script's frames in the async stack traces of the calls that it awaits.
      void awaited.then(resolve, reject).then(withdraw);
      if (this.halted || (this.isStopped && phase === 'at-once')) interrupt(this.signal);
    });
  }

  private readClock(canYield: boolean): void {
    const now = turnClock.read();
    this.run.checkDeadline(now);
    if (this.blocking?.turn !== turnClock.turn) {
      this.blocking = { turn: turnClock.turn, since: now };
    } else if (!canYield && !this.isStopped && now - this.blocking.since >= this.run.blockingMs) {
      // The time must not count against the runs that this one held up.
      this.blocking.turn = ++turnClock.turn;
      this.run.stopBlocking();
    }
    this.check();
  }
}

function constant<T>(value: T): () => T {
  return () => value;
}

async function* toAsync(source: unknown): AsyncIterable<unknown> {
  yield* source as Iterable<unknown>;
}
