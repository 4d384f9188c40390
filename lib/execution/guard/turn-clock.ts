import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';

const SLICE_MS = 10;

/** Measures how long scripts have held the event loop since it last turned. There is one loop, so there is one clock. */
class TurnClock {
  /** Changes whenever the time held so far is no longer to be counted against the code that runs next. */
  turn = 0;
  /** The time between the last two readings, or NaN when the loop turned between them. */
  sinceLastReading = NaN;
  /** As of the last reading. */
  sliceIsSpent = false;
  private lastReading = 0;
  private sliceEnd: number | undefined = undefined;
  private waiting = 0;

  read(): number {
    const now = performance.now();
    this.sinceLastReading = this.sliceEnd === undefined ? NaN : now - this.lastReading;
    this.lastReading = now;
    if (this.sliceEnd === undefined) {
      // First, because it can overflow the stack, and a turn that has begun must end.
      setImmediate(this.endTurn);
      this.sliceEnd = now + SLICE_MS;
      this.turn += 1;
    }
    this.sliceIsSpent = now >= this.sliceEnd;
    return now;
  }

  /** Those who wait share the next slice evenly, so that an endless loop starves no other run. */
  nextTurn(onTurn: () => void): Promise<void> {
    return new Promise((resolve) => {
      setImmediate(() => {
        this.sliceEnd = this.read() + SLICE_MS / this.waiting--;
        this.sliceIsSpent = false;
        this.turn += 1;
        onTurn();
        resolve();
      });
      this.waiting += 1;
    });
  }

  private readonly endTurn = (): void => {
    this.sliceEnd = undefined;
    this.sliceIsSpent = false;
  };
}

export const turnClock = new TurnClock();
