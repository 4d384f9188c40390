import { AsyncResource } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';
import { MAX_TIMER_MS } from '../script/header/duration.js';
import { RunHalted } from './checkpoints.js';
import type { Execution } from './execution.js';
import { ExitRequest, release, ownerOf } from './guard/error-owner.js';
import { GRACE_MS } from './guard/stop-switch.js';
import { cancellation, type Outcome } from './outcome.js';
import { redactError, traceError } from './stack.js';
import type { WaitingRun, WaitingRuns } from './waiting-runs.js';

/**
 * Waits for a run's work, and stops the run at its time limit, on abort, or with the script that called it.
 * After a stop it waits for the `finally` blocks, but no longer than their grace, and then for the rollback.
 */
export class Supervisor implements WaitingRun {
  /** What the run's caller gets. */
  readonly result: Promise<unknown>;
  previous: WaitingRun | undefined = undefined;
  next: WaitingRun | undefined = undefined;
  hasTimer = false;
  onEnd: (() => void) | undefined = undefined;
  /** The caller's async context. Timers and stops come from elsewhere, and must not bring theirs. */
  private readonly context = new AsyncResource('FluidScriptRun');
  private readonly startedAt: number;
  private resolve!: (value: unknown) => void;
  private reject!: (error: unknown) => void;
  private timer: NodeJS.Timeout | undefined = undefined;
  private stopListening: (() => void) | undefined = undefined;

  constructor(
    readonly run: Execution,
    private readonly inputs: unknown[],
    private readonly work: Promise<unknown>,
    private readonly waiting: WaitingRuns,
  ) {
    this.startedAt = run.startedAt ??= performance.now();
    this.result = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
      // In here, a stack overflow rejects the result, and does not leave it with nobody to handle it.
      this.watch();
    });
  }

  startTimer(): void {
    this.hasTimer = true;
    if (this.run.timeoutMs !== Infinity) this.context.runInAsyncScope(this.watchDeadline, this);
  }

  onStop(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.finish(undefined), GRACE_MS);
    // The body has returned or plainly awaits a promise, which may never settle.
    if (this.run.guard.returned !== 'nothing yet') this.finishOnceUnwound();
  }

  onExit(): void {
    this.finish({ succeeded: true, value: undefined });
  }

  private watch(): void {
    const { run } = this;
    this.work.then(this.onValue.bind(this), this.onError.bind(this));
    run.supervisor = this;
    run.script.state.running += 1;
    this.waiting.add(this);
    if (run.isStopped) this.onStop();
    // A plain await has just checked the deadline, or was the first thing that the script did.
    else if (run.guard.returned !== 'plain await') run.checkDeadline(performance.now());
    if (run.origin.parent || run.options?.signal) this.listenForCancellation();
  }

  private listenForCancellation(): void {
    const { run } = this;
    const { name } = run.script;
    const { parent } = run.origin;
    const signal = run.options?.signal;
    const abort = (): void => run.stop(cancellation(name, '', signal?.reason));
    const leaveParent = parent?.guard.onStop(
      () => run.stop(cancellation(name, ` with "${parent.script.name}", which called it`)),
      parent.isStopped ? 'after-grace' : 'at-once',
    );
    signal?.addEventListener('abort', abort);
    this.stopListening = (): void => {
      signal?.removeEventListener('abort', abort);
      leaveParent?.();
    };
    if (signal?.aborted) abort();
  }

  private watchDeadline(): void {
    const { run } = this;
    const now = performance.now();
    run.checkDeadline(now);
    if (run.isStopped || run.isFinished) return;
    const left = Math.ceil(run.startedAt! + run.timeoutMs - now);
    this.timer = setTimeout(() => this.watchDeadline(), Math.min(MAX_TIMER_MS, left));
  }

  private onValue(value: unknown): void {
    if (this.run.isStopped) this.finishOnceUnwound();
    else if (this.run.heldRejections?.isEmpty === false) this.finishOnceSettled(value);
    else this.finish({ succeeded: true, value });
  }

  private finishOnceSettled(value: unknown): void {
    void this.run.heldRejections!.settle().then(() => this.onValue(value));
  }

  private onError(error: unknown): void {
    const { run } = this;
    if (error instanceof ExitRequest) error.reach(run);
    if (run.isStopped) this.finishOnceUnwound();
    else if (!run.hasExited || run.endBody) this.finish({ succeeded: false, error });
  }

  private finishOnceUnwound(): void {
    void this.run.guard.unwound().then(() => this.finish(undefined));
  }

  private finish(workOutcome: Outcome | undefined): void {
    const { run } = this;
    if (run.isFinished) return;
    const outcome: Outcome = run.stopReason ? { succeeded: false, error: run.stopReason.error } : workOutcome!;
    run.isFinished = true;
    if (this.timer) clearTimeout(this.timer);
    this.stopListening?.();
    if (run.stopReason) run.guard.endGrace();
    if (!outcome.succeeded) run.endTimers();
    if (!outcome.succeeded || run.runTransaction || run.lazyOutput) {
      return void this.context.runInAsyncScope(this.conclude, this, outcome).catch(this.reject);
    }
    this.report(outcome);
    if (!run.guard.isWrapped) run.recycle();
  }

  private async conclude(given: Outcome): Promise<void> {
    const { runTransaction, script } = this.run;
    const outcome = await (runTransaction?.conclude(given, this.work) ?? given);
    if (!outcome.succeeded) {
      if (this.run.heldRejections?.isEmpty === false) await this.run.heldRejections.settle();
      // Other promises of the script may have been rejected with this error. Node reports those within the turn.
      if (ownerOf(outcome.error)) await new Promise((resolve) => setImmediate(resolve));
      traceError(outcome.error, script.program.bodies());
      release(outcome.error);
    }
    this.report(outcome);
  }

  private report(outcome: Outcome): void {
    const { run, inputs } = this;
    const { state } = run.script;
    run.supervisor = undefined;
    state.running -= 1;
    this.waiting.remove(this);
    this.onEnd?.();
    const seconds = (performance.now() - this.startedAt) / 1000;
    state.countTimedRun(outcome.succeeded || outcome.error instanceof RunHalted, seconds);
    if (!outcome.succeeded || run.lazyOutput?.onChange) run.host.observer.ended(run, inputs, outcome);
    else if (run.runTransaction) run.unrecorded = { inputs, outcome, endedAt: Date.now() };
    if (outcome.succeeded) this.resolve(outcome.value);
    else this.reject(run.secrets ? redactError(outcome.error, run.secrets.redact) : outcome.error);
  }
}
