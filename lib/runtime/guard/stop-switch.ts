import { performance } from 'node:perf_hooks';
import { RunStopped } from './blame.js';

/** How long the `finally` blocks of a stopped run may go on. */
export const GRACE_MS = 1000;

type Interrupt = (signal: RunStopped) => void;

/** Whether a run's code may go on: freely, only inside `finally` blocks, or not at all. */
export class StopSwitch {
  /** Function entries count this down. It stays negative once the run is stopped. */
  fuel = 1024;
  protected signal: RunStopped | undefined = undefined;
  private cleanups = 0;
  private graceEnd = Infinity;
  /** Each with whether it belongs to a `finally` block, and so lasts until the grace is over. */
  private interrupts: Map<Interrupt, boolean> | undefined = undefined;

  get halted(): boolean {
    return this.signal !== undefined && (this.cleanups === 0 || performance.now() > this.graceEnd);
  }

  get inCleanup(): boolean {
    return this.cleanups > 0;
  }

  check(): void {
    if (this.signal !== undefined && this.halted) throw this.signal;
  }

  caught(error: unknown): void {
    if (this.signal !== undefined && (error === this.signal || this.halted)) throw this.signal;
  }

  beginCleanup(): void {
    if (this.signal !== undefined && performance.now() > this.graceEnd) throw this.signal;
    this.cleanups += 1;
  }

  /** Throws again, so that a `return` or `continue` in a `finally` block cannot revive the run. */
  endCleanup(): void {
    this.cleanups -= 1;
    this.check();
  }

  /** Registers something to cut short when the run stops. Returns the way to withdraw it. */
  onStop(interrupt: Interrupt, forCleanup: boolean): () => void {
    const interrupts = (this.interrupts ??= new Map());
    interrupts.set(interrupt, forCleanup);
    return () => void interrupts.delete(interrupt);
  }

  /** `notify` may still call the script's functions, as listeners of the abort signal are. */
  stop(notify?: () => void): void {
    if (this.signal) return;
    this.signal = new RunStopped();
    this.fuel = -1;
    this.graceEnd = performance.now() + GRACE_MS;
    this.interrupt(false);
    this.cleanups += 1;
    notify?.();
    this.cleanups -= 1;
  }

  endGrace(): void {
    this.graceEnd = -Infinity;
    this.interrupt(true);
  }

  private interrupt(cleanupsToo: boolean): void {
    for (const [interrupt, forCleanup] of this.interrupts ?? []) {
      if (forCleanup && !cleanupsToo) continue;
      this.interrupts?.delete(interrupt);
      interrupt(this.signal!);
    }
  }
}
