import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Savepoint } from './savepoint.js';
import { watchIdle } from './watch-idle.js';

const TICK_MS = 250;
/** How long a time without a statement shows that a runner, or a nested transaction, has been forgotten. */
const MAX_IDLE_MS = { runner: TICK_MS, nested: 3000 };
/** From then on new calls wait for the outcome, so that a busy background job cannot put the end off for ever. */
const ADMITTING_TICKS = 20;

/** What a transaction waits for before it ends: unreleased query runners, and the runs that have joined it. */
export class InFlight {
  runners = 0;
  runs = 0;
  isAdmitting = true;
  private wake: (() => void) | undefined = undefined;

  get isEmpty(): boolean {
    return this.runners + this.runs === 0;
  }

  leave(kind: 'runners' | 'runs'): void {
    this[kind] -= 1;
    if (this.isEmpty) this.stopWaiting();
  }

  stopWaiting(): void {
    if (!this.wake) return;
    this.isAdmitting = false;
    this.wake();
  }

  async drain(savepoints: ReadonlyMap<unknown, Savepoint>): Promise<void> {
    const all = (): Savepoint[] => [...savepoints.values()];
    const hasRuns = (): boolean => this.runs > 0;
    const activity = {
      get progress(): number {
        return all().reduce((sum, { connection }) => sum + connection.progress, 0);
      },
      get isBusy(): boolean {
        return hasRuns() || all().some(({ connection, state }) => connection.isBusy || state === 'opening');
      },
    };
    let ticks = 0;
    const check = (idleMs: number): undefined => {
      const isNested = all().some(({ child }) => child);
      if (!hasRuns() && ++ticks >= ADMITTING_TICKS && !isNested) this.isAdmitting = false;
      if (idleMs >= MAX_IDLE_MS[isNested ? 'nested' : 'runner']) this.stopWaiting();
    };
    await watchIdle(activity, TICK_MS, check, new Promise<void>((resolve) => (this.wake = resolve)));
    // Node reports a failed call that nobody awaited only now, and that must stop the run before it commits.
    await nextTurn();
  }
}
