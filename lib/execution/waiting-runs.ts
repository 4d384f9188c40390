import { performance } from 'node:perf_hooks';
import * as timers from 'node:timers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LinkedList, type Linked } from '../common/linked-list.js';
import { RunHalted } from './checkpoints.js';
import type { Execution } from './execution.js';
import { cancellation } from './outcome.js';

export interface WaitingRun extends Linked<WaitingRun> {
  readonly run: Execution;
  readonly hasTimer: boolean;
  onEnd: (() => void) | undefined;
  /** Starts the timer of the run's time limit. */
  startTimer(): void;
}

/** The runs that have had to wait and are not over, and how they end when the app closes. */
export class WaitingRuns {
  private readonly list = new LinkedList<WaitingRun>();
  private grace: NodeJS.Timeout | undefined = undefined;
  private timersDue: NodeJS.Timeout | undefined = undefined;

  /** A timer costs more than a short run does, so only the runs that are still here a millisecond later get one. */
  add(run: WaitingRun): void {
    this.list.add(run);
    // Not the global function: a test's fake timers could drop this one, which later runs depend on.
    this.timersDue ??= timers.setTimeout(this.startTimers, 1);
  }

  get runs(): Execution[] {
    return this.list.items().map(({ run }) => run);
  }

  remove(run: WaitingRun): void {
    this.list.remove(run);
  }

  /** Resolves at once for a run that is not waiting. */
  async endOf(run: Execution): Promise<void> {
    await Promise.all(
      this.list
        .items()
        .filter((item) => item.run === run)
        .map(endOf),
    );
  }

  /** For the runs of this moment. A request of the app's may be waiting for one, and Nest waits for the request. */
  beginGrace(ms: number): void {
    const runs = this.list.items();
    for (const { run } of runs) run.isReferenced = true;
    this.grace ??= setTimeout(() => runs.forEach(cancel), ms).unref();
  }

  /** Gives the runs some time to finish, and cancels the rest. */
  async end(timeoutMs: number): Promise<void> {
    const cancelAll = (): void => this.list.items().forEach(cancel);
    const deadline = performance.now() + timeoutMs;
    const timer = setTimeout(cancelAll, timeoutMs);
    // What a run or the last request has set off begins a turn later, and gets the rest of the time.
    do {
      await Promise.all(this.list.items().map(endOf));
      await nextTurn();
    } while (this.list.last && performance.now() < deadline);
    clearTimeout(timer);
    clearTimeout(this.grace);
    this.grace = undefined;
    cancelAll();
    await Promise.all(this.list.items().map(endOf));
    timers.clearTimeout(this.timersDue);
    this.startTimers();
  }

  private readonly startTimers = (): void => {
    this.timersDue = undefined;
    for (const run of this.list.items(({ hasTimer }) => !hasTimer)) run.startTimer();
  };
}

function endOf(waiting: WaitingRun): Promise<void> {
  const { onEnd } = waiting;
  return new Promise((resolve) => (waiting.onEnd = (): void => resolve(onEnd?.())));
}

function cancel({ run }: WaitingRun): void {
  const canGoOnLater = run.lazyOutput?.hasCheckpoint;
  run.stop(canGoOnLater ? new RunHalted('queued') : cancellation(run.script.name, ' because the app is closing'));
}
