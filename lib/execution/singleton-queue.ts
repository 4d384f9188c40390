import { LimitExceededError } from '../common/errors.js';
import type { Guard } from './guard/guard.js';

const MAX_WAITING = 100;

interface SingletonRun {
  readonly script: { readonly name: string };
  readonly trigger: string;
  readonly guard: Guard;
  readonly isFinished: boolean;
  descendsFrom(run: SingletonRun): boolean;
}

/** Lets the runs of a `@Singleton` script through one at a time, in the order in which they came. */
export class SingletonQueue {
  private holder: SingletonRun | undefined;
  private readonly waiting = new Map<SingletonRun, () => void>();

  get isHeld(): boolean {
    return this.holder !== undefined;
  }

  async hold(run: SingletonRun, work: () => Promise<unknown>): Promise<unknown> {
    if (this.holder) await this.waitForTurn(run, this.holder);
    else this.holder = run;
    try {
      return await work();
    } finally {
      // A call that a timeout left behind is still at work, and the next run must not overlap it.
      if (run.guard.isStopped) void run.guard.drained().then(() => this.passOn());
      else this.passOn();
    }
  }

  private waitForTurn(run: SingletonRun, holder: SingletonRun): Promise<void> {
    const { name } = run.script;
    if (run.trigger !== 'event' && !holder.isFinished && run.descendsFrom(holder)) {
      throw new LimitExceededError(
        'singleton',
        `Script "${name}" is a @Singleton and was called from its own run, which would wait for ever. ` +
          'Remove the call or the annotation.',
      );
    }
    if (this.waiting.size >= MAX_WAITING) {
      throw new LimitExceededError(
        'singleton',
        `Script "${name}" is a @Singleton and ${MAX_WAITING} calls are already waiting for it. Try again later.`,
      );
    }
    return new Promise((resolve, reject) => {
      const withdraw = run.guard.onStop((signal) => {
        this.waiting.delete(run);
        reject(signal);
      }, 'at-once');
      this.waiting.set(run, () => {
        withdraw();
        resolve();
      });
    });
  }

  private passOn(): void {
    const [next] = this.waiting;
    this.holder = next?.[0];
    if (!next) return;
    this.waiting.delete(next[0]);
    next[1]();
  }
}
