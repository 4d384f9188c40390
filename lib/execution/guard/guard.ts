import { EventEmitter } from 'node:events';
import type { FunctionRole } from '../../script/compiler/function-roles.js';
import { attribute, ExitRequest, ownerOf, type ErrorOwner } from './error-owner.js';
import { abandonList, closeList, stepOf, toList } from './lists.js';
import { LoopPauses, type PausingRun } from './loop-pauses.js';
import { OutlivingFunctions } from './outliving-functions.js';
import { isPromise, isPromiseList, isThenable } from './promises.js';
import { isQuery } from './query-builders.js';
import { StopSwitch, type StopPhase } from './stop-switch.js';
import { turnClock } from './turn-clock.js';

/** The run, as its guard sees it. */
export interface Guarded extends ErrorOwner, PausingRun {
  readonly guard: Guard;
  readonly guardOnStack: Guard | undefined;
  /** Whether both the run and its app have ended. */
  readonly isOrphaned: boolean;
  readonly blockingMs: number;
  isReferenced: boolean;
  /** Stops the run if its time is up. `site` is the place that its code has reached. */
  checkDeadline(now: number, site?: number): void;
  /** Stops the run, or throws, because it has held the event loop for too long. */
  stopBlocking(): void;
  dropQuery(query: object, variables: unknown[]): void;
  watchOpened(emitter: EventEmitter, site?: Error): void;
}

type Settle = (value?: unknown) => void;

const CALLS_PER_READING = 1024;
const CALLS_PER_AWAIT = 16;
/** A loop aims to read the clock about this often. */
const READING_INTERVAL_MS = 0.5;

const calling: OutlivingFunctions<Guard> = new OutlivingFunctions(({ run }) => new Guard(run));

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
  /** Set only while the heap is watched closely. */
  declare onAwait?: ((promise: Promise<unknown>) => void) | undefined;
  /** Set once a loop has yielded. */
  declare order?: LoopPauses;
  private blocking: { turn: number; since: number } | undefined = undefined;
  private abandoned: Promise<unknown>[] | undefined = undefined;
  /** Where the top level plainly awaits, or has returned a promise. */
  private topSite = 0;

  constructor(readonly run: Guarded) {
    super();
  }

  get isOver(): boolean {
    return this.run.isFinished;
  }

  /** The places that the run is waiting at. */
  get sites(): number[] {
    const isAtTop = this.returned === 'plain await' || this.returned === 'promise';
    return [...this.awaitedSites(), isAtTop ? this.topSite : 0];
  }

  /** The guard of the code that uses this run's timers, log or `$SCRIPTS`. After a stop, that is a function that outlived it. */
  get acting(): Guard {
    return this.halted ? calling.actingFor(this) : this;
  }

  /** The same, also after an end with no stop. */
  get caller(): Guard {
    return this.isOver && !this.halted ? calling.callerAfterEnd(this) : this.acting;
  }

  get hasStandIn(): boolean {
    return calling.standIns.has(this);
  }

  override stop(notify?: () => void): void {
    if (!this.isStopped) calling.noteStop(this);
    this.order?.close();
    super.stop(notify);
  }

  /** Ends what a finished run's functions are doing. Those that are called later work again. */
  stopLeftovers(): void {
    calling.standIns.get(this)?.stopLeftovers();
    calling.standIns.delete(this);
    this.stop();
  }

  /** At each of the body's own `return` statements. A `try` around the body would cost as much as a small rule. */
  end<T>(result?: T, isThenable: boolean = false): T | undefined {
    this.returned = isThenable ? 'promise' : 'value';
    return result;
  }

  /** Before `end`, when the result is a thenable. */
  returnsAt(site: number): true {
    this.topSite = site;
    return true;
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

  /**
   * At a function's entry, when the countdown has run out or the run is over. Gives the guard for this call of the
   * function, which is that of the run that calls it, or nothing when the function must not run.
   */
  enter(role: FunctionRole): Guard | undefined {
    const guard = this.halted ? calling.callerAfterStop(this, role) : this.isOver ? calling.callerAfterEnd(this) : this;
    if (!guard) return undefined;
    if (guard !== this) guard.run.isReferenced = true;
    if (guard !== this && this.signal === undefined) this.countdown = CALLS_PER_READING;
    if (--guard.countdown >= 0) return guard;
    guard.check();
    // A reading that overflows the stack leaves the countdown below zero, so the next entry tries again from higher up.
    guard.readClock(false);
    if (guard.signal === undefined) guard.countdown = CALLS_PER_READING;
    return guard;
  }

  /** When a generator goes on after a `yield`. */
  reenter(): Guard {
    const guard = this.isStopped || this.isOver ? this.enter('kept') : this;
    if (!guard) throw this.signal;
    return guard;
  }

  /** Lets an expression do something after it has got its value. */
  first<T>(value: T): T {
    return value;
  }

  /** When a loop's counter is spent. Returns the next count, which each loop learns from its own pace. */
  checkLoop(strides: number[], loop: number, limit: number, canYield: boolean, site: number): number {
    this.readClock(canYield, site);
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

  pauseLoop(site: number, canHold: boolean): Promise<unknown> {
    return (this.order ??= new LoopPauses(this)).pause(site, canHold);
  }

  /** When code that a loop held back has got its turn. */
  afterTurn(isCleanup: boolean): void {
    if (this.isStopped && !isCleanup) throw this.attribute(this.signal);
    this.resume(isCleanup, undefined);
  }

  pause(onTurn?: () => void): Promise<void> {
    // A loop that a run left behind must not keep the process alive once the app has closed.
    if (this.run.isOrphaned) return new Promise(() => {});
    this.run.countPause(1);
    return turnClock.nextTurn(() => {
      this.run.countPause(-1);
      onTurn?.();
    });
  }

  isPromise(value: unknown): value is Promise<unknown> {
    this.check();
    return isPromise(value);
  }

  isQuery(value: unknown): boolean {
    return isQuery(value);
  }

  /** After a statement whose value is a query. */
  dropQuery(query: object, variables: unknown[]): void {
    this.run.dropQuery(query, variables);
  }

  /** After a call. */
  own<T>(value: T): T {
    this.check();
    return typeof value === 'object' ? this.mark(value) : value;
  }

  /** Marks a call's promise, or its list of promises, as this run's, in case nobody ever handles them. */
  mark<T>(value: T): T {
    if (isPromise(value)) return this.attribute(value);
    if (isPromiseList(value) && ownerOf(value[0]) !== this.run) {
      for (const item of value) if (isPromise(item)) this.attribute(item);
    }
    return value;
  }

  /** What to give to `then`, `catch` or `finally`. After a stop it rejects, so that nobody takes `undefined` for its result. */
  callback(given: unknown): unknown {
    if (typeof given !== 'function') return given;
    this.run.isReferenced = true;
    const apply = (fn: Function, self: unknown, args: unknown[]): unknown => {
      if (this.order?.holds) return this.order.turn().then(() => apply(fn, self, args));
      // Once the app has closed, nothing keeps the rejection from the process.
      return this.halted && this.run.isOrphaned ? new Promise(() => {}) : this.call(fn, self, args);
    };
    return new Proxy(given, { apply });
  }

  /** Calls a function as this guard's work, whichever run made it. */
  call(fn: Function, self: unknown, args: unknown[]): unknown {
    this.check();
    const { exact } = calling;
    calling.exact = this;
    try {
      return Reflect.apply(fn, self, args);
    } finally {
      calling.exact = exact;
    }
  }

  /** Around a call that may give a new stream, socket, request or child process. */
  opened<T>(value: T): T {
    if (value instanceof EventEmitter) this.run.watchOpened(value);
    // As from `promisify(exec)`.
    else if (isPromise(value) && 'child' in value) this.opened(value.child);
    return value;
  }

  /** Around a promise or a callback through which a package may deliver one. */
  delivered(value: unknown): unknown {
    const site = new Error();
    const watch = (item: unknown): void => void (item instanceof EventEmitter && this.run.watchOpened(item, site));
    if (isPromise(value)) value.then(watch, () => {});
    if (typeof value !== 'function') return this.opened(value);
    return new Proxy(value, {
      apply: (fn, self, args): unknown => (args.forEach(watch), Reflect.apply(fn, self, args)),
    });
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

  /** What to await in place of `value`: the same outcome, unless the run stops first. `isPause` marks a call statement. */
  wait(inFinally: boolean, waitsBefore: number, value: unknown, site: number = 0, isPause: boolean = false): unknown {
    const waitsForScript = this.waits++ !== waitsBefore;
    if (site < 0) this.topSite = 0;
    if (!isThenable(value)) {
      if ((this.countdown -= CALLS_PER_AWAIT) >= 0 && !turnClock.sliceIsSpent) return value;
      if (this.signal === undefined) this.countdown = CALLS_PER_READING;
    }
    // Letting the script's own function unwind first keeps nested `finally` blocks in their order.
    const phase = inFinally || this.isStopped ? 'after-grace' : waitsForScript ? 'after-cleanup' : 'at-once';
    return this.interruptible(phase, Promise.resolve(value), site, isPause);
  }

  /**
   * For a top-level await with no `try` or loop around it. A stop has nothing to unwind there, so the run can end
   * without it, and `resume` throws if it ever comes back. That saves the promise that `wait` puts in between.
   */
  waitPlainly(waitsBefore: number, value: unknown, site: number): unknown {
    if (this.isWrapped || !(value instanceof Promise)) return this.wait(false, waitsBefore, value, site);
    this.run.checkDeadline(turnClock.read(), site);
    if (turnClock.sliceIsSpent) return this.wait(false, waitsBefore, value, site);
    return this.waitFirst(waitsBefore, value, site);
  }

  /** The same when no code of the script has come before, so that there is no time to check or to give back. */
  waitFirst(waitsBefore: number, value: unknown, site: number): unknown {
    if (this.isWrapped || this.isStopped || !(value instanceof Promise))
      return this.wait(false, waitsBefore, value, site);
    this.waits += 1;
    this.returned = 'plain await';
    this.topSite = site;
    return value;
  }

  /** Only code that belongs to a `finally` block goes on after a stop, whatever other blocks are still going. */
  resume<T>(isCleanup: boolean, value: T): T {
    if (this.signal !== undefined && (!isCleanup || this.halted)) throw this.signal;
    if (calling.latest !== this) calling.note(this);
    this.onResume?.();
    return value;
  }

  /** Where the script's code goes on without passing `resume`. */
  activate(): void {
    if (this.order) this.order.resumptions += 1;
    calling.note(this);
  }

  list(source: unknown, iterate: unknown, quoted: string): ArrayLike<unknown> {
    return toList(source, iterate, quoted);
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
  iterate(
    inFinally: boolean,
    site: number,
    source: AsyncIterable<unknown> | Iterable<unknown>,
  ): AsyncIterable<unknown> {
    const open = (source as AsyncIterable<unknown> | undefined)?.[Symbol.asyncIterator];
    const iterator = typeof open === 'function' ? open.call(source) : toAsync(source);
    const close = async (): Promise<IteratorResult<unknown>> =>
      (await iterator.return?.()) ?? { done: true, value: undefined };
    const next = async (): Promise<IteratorResult<unknown>> => {
      try {
        const isCleanup = inFinally || this.isStopped;
        const step = await this.wait(inFinally, this.waits, iterator.next(), site);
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

  private interruptible(phase: StopPhase, promise: Promise<unknown>, site: number, isPause: boolean): Promise<unknown> {
    this.run.checkDeadline(turnClock.read(), site);
    this.onAwait?.(promise);
    // A chain of settled promises never lets the event loop turn, so an await is a place to yield too.
    const awaited = turnClock.sliceIsSpent ? promise.finally(constant(this.pause())) : promise;
    return new Promise((resolve, reject) => {
      let isPaused = isPause;
      const end = (): void => {
        withdraw();
        if (isPaused) this.run.countPause(-1);
        isPaused = false;
      };
      const interrupt = (signal: unknown): void => {
        end();
        (this.abandoned ??= []).push(promise);
        reject(signal);
      };
      const withdraw = this.onStop(interrupt, phase, site);
      if (isPause) this.run.countPause(1);
      // Passing `resolve` itself keeps the script's frames in the async stack traces of the calls that it awaits.
      void awaited.then(resolve, reject).then(end);
      if (this.halted || (this.isStopped && phase === 'at-once')) interrupt(this.signal);
    });
  }

  private readClock(canYield: boolean, site?: number): void {
    const now = turnClock.read();
    this.run.checkDeadline(now, site);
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

async function* toAsync(source: unknown): AsyncIterator<unknown> {
  yield* source as Iterable<unknown>;
}
