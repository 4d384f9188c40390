import { Logger } from '@nestjs/common';
import { SingletonQueue } from './singleton-queue.js';

/** How a script fared when this process started. */
export interface StartupOutcome {
  /** Its place in the sequence. */
  position: number;
  outcome: 'succeeded' | 'failed' | 'done-before' | 'off';
  /** Only for one that ran. */
  ms?: number;
  /** Why it failed, or why it was off. */
  detail?: string;
}

/** What belongs to a script's name and not to one version of its text. */
export class ScriptState {
  readonly state: Record<string, unknown> = {};
  /** Set by `enable` and `disable`. */
  switchedOn: boolean | undefined = undefined;
  /** Of the runs that have ended. Only those that waited or were recorded are `timed`. */
  readonly stats = { runs: 0, failures: 0, seconds: 0, timed: 0 };
  running = 0;
  ticking = false;
  /** `here` has all that this process has counted, `stored` a cluster's, and `unstored` those that `stored` lacks. */
  readonly skips = { here: 0, stored: 0, unstored: 0 };
  startup: StartupOutcome | undefined = undefined;
  /** See `CallChain`. */
  isAlwaysTraced = false;
  traceCandidates = 0;
  candidatesSince = 0;
  private lazyLogger: Logger | undefined = undefined;
  private lazyQueue: SingletonQueue | undefined = undefined;

  constructor(readonly name: string) {}

  get skippedTicks(): number {
    return this.skips.stored + this.skips.unstored;
  }

  get logger(): Logger {
    return (this.lazyLogger ??= new Logger(`script.${this.name}`));
  }

  get queue(): SingletonQueue {
    return (this.lazyQueue ??= new SingletonQueue());
  }

  countTimedRun(succeeded: boolean, seconds: number): void {
    const { stats } = this;
    stats.runs += 1;
    stats.timed += 1;
    stats.seconds += seconds;
    if (!succeeded) stats.failures += 1;
  }

  get isInUse(): boolean {
    return this.switchedOn !== undefined || this.running > 0 || this.lazyQueue?.isHeld === true;
  }
}
