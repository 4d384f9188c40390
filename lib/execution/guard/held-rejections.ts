import { setImmediate, setTimeout } from 'node:timers';
import type { ErrorOwner } from './error-owner.js';

/** How long the work that a run has left behind may take to handle a rejection. It has no end to wait for. */
const AFTER_END_MS = 1000;

const holders = new WeakMap<object, Map<object, unknown>>();

/** For a promise that got its handler after Node had reported it. */
export function forgetRejection(promise: object): void {
  holders.get(promise)?.delete(promise);
}

/**
 * Node reports a rejection when the event loop turns. While a run is at a pause that its code does not ask for, that
 * is too soon: the next line may handle it. So the report is held until the run waits of its own accord, or ends.
 */
export class HeldRejections {
  private pauses = 0;
  private readonly errors = new Map<object, unknown>();
  private isReviewDue = false;
  private hasTimer = false;

  constructor(private readonly run: ErrorOwner & { readonly isFinished: boolean }) {}

  get isEmpty(): boolean {
    return this.errors.size === 0;
  }

  countPause(change: 1 | -1): void {
    this.pauses += change;
    if (this.pauses > 0 || this.isEmpty || this.isReviewDue) return;
    this.isReviewDue = true;
    setImmediate(() => {
      this.isReviewDue = false;
      if (this.pauses === 0) this.report();
    });
  }

  /** False when the run is not at a pause. */
  hold(promise: object, error: unknown): boolean {
    if (this.pauses === 0) return false;
    holders.set(promise, this.errors.set(promise, error));
    if (this.run.isFinished && !this.hasTimer) {
      this.hasTimer = true;
      setTimeout(() => this.report(), AFTER_END_MS);
    }
    return true;
  }

  /** Reports what is still unhandled a turn later, because Node tells of new handlers only then. */
  async settle(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    this.report();
  }

  private report(): void {
    const errors = [...this.errors.values()];
    this.errors.clear();
    this.hasTimer = false;
    for (const error of errors) this.run.handleStrayError(error);
  }
}
