import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Savepoint } from './savepoint.js';

const TICK_MS = 250;
/** How many ticks without a statement show that a runner, or a nested transaction, has been forgotten. */
const IDLE_TICKS = { runner: 1, nested: 12 };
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
    this.wake?.();
  }

  async drain(savepoints: ReadonlyMap<unknown, Savepoint>): Promise<void> {
    let [ticks, idleTicks, progress] = [0, 0, progressOf(savepoints)];
    const timer = setInterval(() => {
      const all = [...savepoints.values()];
      const isAtWork = this.runs > 0 || all.some(({ connection, state }) => connection.isBusy || state === 'opening');
      idleTicks = isAtWork || progress !== progressOf(savepoints) ? 0 : idleTicks + 1;
      progress = progressOf(savepoints);
      const isNested = all.some(({ child }) => child);
      if (this.runs === 0 && ++ticks >= ADMITTING_TICKS && !isNested) this.isAdmitting = false;
      if (idleTicks >= IDLE_TICKS[isNested ? 'nested' : 'runner']) this.stopWaiting();
    }, TICK_MS);
    await new Promise<void>((resolve) => {
      this.wake = (): void => {
        this.isAdmitting = false;
        resolve();
      };
    });
    clearInterval(timer);
    // Node reports a failed call that nobody awaited only now, and that must stop the run before it commits.
    await nextTurn();
  }
}

function progressOf(savepoints: ReadonlyMap<unknown, Savepoint>): number {
  return [...savepoints.values()].reduce((sum, { connection }) => sum + connection.progress, 0);
}
