import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { RunHalted } from './checkpoints.js';
import type { Execution } from './execution.js';
import { cancellation, type Outcome } from './supervise.js';

/** The runs that have had to wait and are not over, and how they end when the app closes. */
export class WaitingRuns {
  readonly outcomes = new Map<Execution, Promise<Outcome>>();
  private grace: NodeJS.Timeout | undefined;

  /** For the runs of this moment. A request of the app's may be waiting for one, and Nest waits for the request. */
  beginGrace(ms: number): void {
    const runs = [...this.outcomes.keys()];
    this.grace ??= setTimeout(() => runs.forEach(cancel), ms).unref();
  }

  /** Gives the runs some time to finish, and cancels the rest. */
  async end(timeoutMs: number): Promise<void> {
    const { outcomes } = this;
    const cancelAll = (): void => outcomes.forEach((_outcome, run) => cancel(run));
    const deadline = performance.now() + timeoutMs;
    const timer = setTimeout(cancelAll, timeoutMs);
    // What a run or the last request has set off begins a turn later, and gets the rest of the time.
    do {
      await Promise.all(outcomes.values());
      await nextTurn();
    } while (outcomes.size > 0 && performance.now() < deadline);
    clearTimeout(timer);
    clearTimeout(this.grace);
    this.grace = undefined;
    cancelAll();
    await Promise.all(outcomes.values());
  }
}

function cancel(run: Execution): void {
  const canGoOnLater = run.lazyOutput?.hasCheckpoint;
  run.stop(canGoOnLater ? new RunHalted('queued') : cancellation(run.script.name, ' because the app is closing'));
}
