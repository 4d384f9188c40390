import { randomUUID } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import type { LogLevel } from '@nestjs/common';
import type { InjectionContext } from '../script/injection/binding.js';
import type { Change } from '../database/change-log.js';
import type { QueryLog } from '../database/query-log.js';
import type { Transactions } from '../database/transactions.js';
import type { UserTransaction } from '../database/user-transaction.js';
import { LimitExceededError, ScriptTimeoutError, TransactionError } from '../common/errors.js';
import type { Access, Caller } from './access.js';
import type { Checkpoint, Checkpoints } from './checkpoints.js';
import type { RunTransaction } from './run-transaction.js';
import { RunStopped } from './guard/error-owner.js';
import { Guard, type Guarded } from './guard/guard.js';
import { HeldRejections } from './guard/held-rejections.js';
import { relieveHeap } from './host/heap-limit.js';
import { heapWatch } from './host/heap-watch.js';
import { Opened } from './host/opened.js';
import type { ProcessView } from './host/process-variables.js';
import { RunOutput, type RunWarning } from './run-output.js';
import { MAX_LINE_LENGTH, type Limits } from './limits.js';
import type { MountedScript } from './script.js';
import type { Secrets } from './secrets.js';
import { describeError, traceError } from './stack.js';
import { unsentQuery } from './unsent-query.js';
import type { Outcome } from './outcome.js';
import type { RunOptions } from './run-options.js';

export type TriggerKind =
  'call' | 'script' | 'startup' | 'shutdown' | 'schedule' | 'event' | 'queue' | 'http' | 'metric';

/** All that a run in the background takes over from the code that starts it. */
export interface InheritedContext {
  readonly caller: Caller | undefined;
  readonly secrets?: Secrets;
  /** See `RunOutput`. */
  readonly isQuiet?: boolean;
}

/** How a run came about. */
export interface Origin {
  readonly trigger: TriggerKind;
  readonly event?: string | symbol;
  readonly job?: { id: string | undefined; name: string; attempt: number };
  /** The run whose `$SCRIPTS` started this one. */
  readonly parent?: Execution;
  readonly request?: unknown;
  /** Set for a run that had a record before it began. */
  readonly background?: InheritedContext & {
    readonly id: string;
    readonly isApproved: boolean;
    readonly queryLog?: QueryLog;
    readonly resumeFrom?: Checkpoint;
  };
}

export interface CheckpointStore {
  /** Gives nothing for a run that cannot be resumed. */
  checkpointsFor(run: Execution): Checkpoints | undefined;
}

/** Keeps the history. It never throws. */
export interface RunObserver {
  /** Hears of the runs that are kept however they end. */
  began(run: Execution, inputs: unknown[]): void;
  /** Hears of every failure, and of the end of each run whose output has a reader. */
  ended(run: Execution, inputs: unknown[], outcome: Outcome): void;
  /** Hears of each new warning, also after the run's end. */
  warned(run: Execution): void;
  rolledBack(run: Execution, tables: string[]): void;
}

/** The values of `$RUN`, `$LOG` and the other names that a script need not declare. */
interface Implicit {
  readonly $RUN: unknown;
  readonly processView: ProcessView;
  endTimers(): void;
}

/** What a run needs of the pipeline that started it. */
export interface ExecutionHost {
  readonly limits: Limits;
  readonly access: Access;
  readonly isClosed: boolean;
  readonly callChain: { readonly onStack: Execution | undefined };
  readonly unloading: { add(run: Execution, hook: () => unknown): void };
  readonly transactions: Transactions;
  readonly observer: RunObserver;
  readonly checkpointStore: CheckpointStore | undefined;
  /** The runs that have a timer going, finished ones too. */
  readonly withTimers: Set<Execution>;
  runChild(parent: Execution, name: string, params: unknown): Promise<unknown>;
  implicitValuesFor(run: Execution): Implicit;
}

export const CALL: Origin = { trigger: 'call' };

const MAX_LINES_NAMED = 3;

/** As arguments, these take up more stack than stopping a run does. */
const STACK_PROBE: unknown[] = Array.from({ length: 12_000 });

/** One execution of a script. Most end within a microsecond, so whatever they may not need is made on demand. */
export class Execution<Host extends ExecutionHost = ExecutionHost> implements Guarded, InjectionContext {
  readonly guard: Guard = new Guard(this);
  /** Undefined for the system. */
  caller: Caller | undefined = undefined;
  /** Only a run that has to do with a transaction or a dry run has one. */
  runTransaction: RunTransaction | undefined = undefined;
  isFinished = false;
  /** Set once anything that may outlive it has been given it: a run that it caused, a promise, or an async context. */
  isReferenced = false;
  /** Boxed, because a script can throw `undefined`. */
  stopReason: { error: unknown } | undefined = undefined;
  /** Set from the moment that the run has to wait until its end has been reported. */
  supervisor: { onStop(): void; onExit(): void } | undefined = undefined;
  /** These four are seldom set, and so are not given to every run. The first says that it exited with 0. */
  declare hasExited?: true;
  declare exitCode?: unknown;
  declare opened?: Opened | undefined;
  /** Ends the body as if it had returned. */
  declare endBody?: () => void;
  /** The first reading of the clock. Taking one at the start would cost more than a small rule does. */
  startedAt: number | undefined = undefined;
  /** How a run with a transaction ended that the history did not want. A late warning would still put it there. */
  unrecorded: { inputs: unknown[]; outcome: Outcome; endedAt: number } | undefined = undefined;
  lazyOutput: RunOutput | undefined = undefined;
  heldRejections: HeldRejections | undefined = undefined;
  private lazyId: string | undefined = undefined;
  private lazyImplicit: Implicit | undefined = undefined;
  private controller: AbortController | undefined = undefined;

  constructor(
    readonly host: Host,
    readonly script: MountedScript,
    readonly origin: Origin,
    readonly options: RunOptions | undefined,
    /** The run that led to this one, by a call or by an event. */
    readonly cause: Execution | undefined,
    public timeoutMs: number,
  ) {}

  get id(): string {
    return (this.lazyId ??= this.origin.background?.id ?? randomUUID());
  }

  get output(): RunOutput {
    return (this.lazyOutput ??= new RunOutput(this.host.limits.logLines));
  }

  get secrets(): Secrets | undefined {
    return this.lazyOutput?.secrets;
  }

  get isQuiet(): boolean {
    return this.lazyOutput?.isQuiet === true;
  }

  get trigger(): TriggerKind {
    return this.origin.trigger;
  }

  get request(): unknown {
    return this.origin.request ?? this.origin.parent?.request;
  }

  get implicit(): Implicit {
    return (this.lazyImplicit ??= this.host.implicitValuesFor(this));
  }

  get sessionContext(): unknown {
    return this.implicit.$RUN;
  }

  get userTransaction(): UserTransaction {
    const user = this.runTransaction?.user;
    if (user) return user.api;
    throw new TransactionError(`Script "${this.script.name}" must write the type as UserTransaction, with no alias.`);
  }

  get dryRun(): boolean {
    return this.runTransaction?.changes !== undefined;
  }

  /** What the dry run that this run belongs to has written so far. */
  get changes(): Change[] {
    return this.runTransaction?.changes?.changes ?? [];
  }

  get isStopped(): boolean {
    return this.stopReason !== undefined;
  }

  get isOrphaned(): boolean {
    return this.isFinished && this.host.isClosed;
  }

  get guardOnStack(): Guard | undefined {
    return this.host.callChain.onStack?.guard;
  }

  get blockingMs(): number {
    return this.host.limits.blockingMs;
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.stopReason) this.controller.abort(this.stopReason.error);
    return this.controller.signal;
  }

  /**
   * Leaves a run that has just succeeded for the script's next plain call, if nothing can still reach it. Making a new
   * one costs half as much as a small rule does.
   */
  recycle(): void {
    if (this.origin !== CALL || this.options || this.cause || this.runTransaction) return;
    if (this.isReferenced || this.lazyOutput || !this.script.program.canReuseExecution) return;
    this.isFinished = false;
    this.startedAt = undefined;
    this.guard.returned = 'nothing yet';
    this.script.spareRun = this;
  }

  descendsFrom(run: Execution): boolean {
    return this.cause !== undefined && (this.cause === run || this.cause.descendsFrom(run));
  }

  log(level: LogLevel, text: string): void {
    const message = this.shown(text);
    this.script.state.logger[level](message);
    this.output.addLine(level, message);
  }

  /** Logs and records the first warning of each code, also after the run's end. It never throws. */
  warn({ code, message: text, line }: RunWarning): void {
    const { output } = this;
    if (output.warnings.some((known) => known.code === code)) return;
    const message = this.shown(text);
    output.warnings.push({ code, message, ...(line !== undefined && { line }) });
    output.addLine('warn', message);
    try {
      this.host.observer.warned(this);
      this.script.state.logger.warn(message);
    } catch {
      // The caller is in the middle of the app's own code, and the app's logger may have closed.
    }
  }

  dropQuery(query: object, variables: unknown[]): void {
    const warning = unsentQuery(this.script.program, query, variables);
    if (warning) this.warn(warning);
  }

  /** Tells the app that writes were undone. Synchronous listeners have run when it returns. It never throws. */
  reportRollback(tables: string[]): void {
    this.host.observer.rolledBack(this, tables);
  }

  stop(error: unknown): void {
    if (this.stopReason || this.isFinished) return;
    // Deep in a recursion, overflow now and not halfway through the stop. The guard asks again from higher up.
    Reflect.apply(Function.prototype, undefined, STACK_PROBE);
    this.stopReason = { error };
    this.guard.stop(() => this.controller?.abort(error));
    this.supervisor?.onStop();
  }

  timeOut(site = 0): void {
    const bodies = this.script.program.bodies();
    const sites = [...new Set([site, ...this.guard.sites])];
    const lines = [...new Set(sites.flatMap((at) => bodies.flatMap((body) => body.lineOf(at) ?? [])))];
    const place = lines.length > 0 ? `, at ${lines.slice(0, MAX_LINES_NAMED).join(' and ')}` : '';
    const fix = 'Make it quicker, or raise its @Timeout.';
    this.stop(
      new ScriptTimeoutError(`Script "${this.script.name}" timed out after ${this.timeoutMs} ms${place}. ${fix}`),
    );
  }

  endTimers(): void {
    this.lazyImplicit?.endTimers();
  }

  checkDeadline(now: number, site?: number): void {
    this.startedAt ??= now;
    if (now - this.startedAt >= this.timeoutMs && !this.isFinished && !this.stopReason) this.timeOut(site);
    if (now >= heapWatch.nextReading) this.checkHeap(now);
  }

  watchOpened(emitter: EventEmitter, site?: Error): void {
    this.isReferenced = true;
    (this.opened ??= new Opened(this)).add(emitter, site);
  }

  /** For an 'error' event that nothing listens to, on something that the script opened. */
  handleErrorEvent(error: unknown): void {
    const isLate = this.isFinished && !this.stopReason;
    this.handleStrayError(error);
    const message = `Something that the script opened failed after the run had ended: ${describeError(error)[0]}.`;
    if (isLate) this.warn({ code: 'LATE_ERROR', message: `${message} Await it, or listen for its 'error' event.` });
  }

  /** The run that called this one may be waiting for it, and so for its pause. */
  countPause(change: 1 | -1): void {
    (this.heldRejections ??= new HeldRejections(this)).countPause(change);
    this.cause?.countPause(change);
  }

  stopBlocking(): void {
    const error = new LimitExceededError(
      'blockingMs',
      `Script "${this.script.name}" held the event loop for more than ${this.blockingMs} ms in a synchronous function. ` +
        'Move the loop to the top level or into an async function, or raise limits.blockingMs.',
    );
    if (!this.isFinished && !this.stopReason) return this.stop(error);
    // A callback has outlived its run, so there is only that callback to end.
    this.endTimers();
    throw this.guard.attribute(error);
  }

  /** An error that the script left unhandled fails its run, or is logged when the run is over. */
  handleStrayError(error: unknown, promise?: object): void {
    // A stop that passes a `using` declaration is thrown again, and arrives inside a `SuppressedError`.
    if ((error as { error?: unknown } | undefined)?.error instanceof RunStopped) return;
    if (error instanceof RunStopped || (this.stopReason && error === this.stopReason.error)) return;
    if (promise && this.heldRejections?.hold(promise, error)) return;
    if (!this.isFinished && !this.stopReason) return this.stop(error);
    traceError(error, this.script.program.bodies());
    const [message, stack] = describeError(error);
    this.log('error', `Unhandled error after the run had ended: ${stack ?? message}`);
  }

  private checkHeap(now: number): void {
    if (this.guard.isStopped && !this.guard.hasStandIn) return;
    // The watch remembers the run, which therefore cannot be used again.
    this.isReferenced = true;
    const excess = heapWatch.check(this, this.host.limits.heapShare, now);
    this.guard.onAwait = heapWatch.awaitListenerFor(this);
    if (!excess) return;
    this.guard.forgetAllBut(1000);
    const error = relieveHeap(this.script.state, excess);
    if (!this.isFinished) return this.stop(error);
    this.endTimers();
    this.guard.stopLeftovers();
    this.warn({ code: 'LEFTOVER_STOPPED', message: `The run had ended, but its work went on. ${error.message}` });
  }

  private shown(text: string): string {
    const redacted = this.secrets?.redact(text) ?? text;
    return redacted.length > MAX_LINE_LENGTH ? `${redacted.slice(0, MAX_LINE_LENGTH)}… (cut)` : redacted;
  }
}
