import type { Logger } from '@nestjs/common';
import { getOrAdd } from '../common/collections.js';
import { reasonOf } from './database/faults.js';

/** Background work that repeats, never overlaps itself, and does not keep the process alive. */
export class PeriodicJobs {
  private readonly stopper = new AbortController();
  readonly signal = this.stopper.signal;
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly underWay = new Map<string, Promise<void>>();
  private readonly failing = new Set<string>();

  constructor(private readonly logger: Logger) {}

  /** `purpose` completes "The store could not …". Gives a function that does the work now, and never rejects. */
  repeat(purpose: string, everyMs: number, work: () => Promise<void>): () => Promise<void> {
    const perform = async (): Promise<void> => {
      if (this.signal.aborted) return;
      await getOrAdd(this.underWay, purpose, () =>
        this.attempt(purpose, work).finally(() => this.underWay.delete(purpose)),
      );
    };
    this.timers.push(setInterval(perform, everyMs).unref());
    return perform;
  }

  async stop(): Promise<void> {
    this.stopper.abort();
    for (const timer of this.timers) clearInterval(timer);
    await Promise.all(this.underWay.values());
  }

  /** An outage is logged once, not at every attempt. */
  private async attempt(purpose: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
      this.failing.delete(purpose);
    } catch (error) {
      if (this.signal.aborted || this.failing.has(purpose)) return;
      this.failing.add(purpose);
      this.logger.warn(`The store could not ${purpose}, and will try again: ${reasonOf(error)}.`);
    }
  }
}
