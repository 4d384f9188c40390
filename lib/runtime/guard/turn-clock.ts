import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';

const SLICE_MS = 10;

/** Measures how long scripts have held the event loop since it last turned. There is one loop, so there is one clock. */
class TurnClock {
  /** Counts the turns in which the clock was read. */
  turn = 0;
  /** The time between the last two readings, or NaN when the loop turned between them. */
  sinceLastReading = NaN;
  private lastReading = 0;
  private turnStart: number | undefined;
  private waiting: { promise: Promise<void>; resume: () => void } | undefined;

  read(): number {
    const now = performance.now();
    this.sinceLastReading = this.turnStart === undefined ? NaN : now - this.lastReading;
    this.lastReading = now;
    if (this.turnStart === undefined) {
      this.turnStart = now;
      this.turn += 1;
      setImmediate(this.endTurn);
    }
    return now;
  }

  get sliceIsSpent(): boolean {
    return this.turnStart !== undefined && this.lastReading - this.turnStart >= SLICE_MS;
  }

  /** Call only after `read`, which is what schedules the turn's end. */
  nextTurn(): Promise<void> {
    if (!this.waiting) {
      let resume!: () => void;
      const promise = new Promise<void>((resolve) => (resume = resolve));
      this.waiting = { promise, resume };
    }
    return this.waiting.promise;
  }

  private readonly endTurn = (): void => {
    const { waiting } = this;
    this.turnStart = undefined;
    this.waiting = undefined;
    if (!waiting) return;
    this.read();
    waiting.resume();
  };
}

export const turnClock = new TurnClock();
