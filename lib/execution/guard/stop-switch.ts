import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';
import { LinkedList, type Linked } from '../../common/linked-list.js';
import { RunStopped } from './error-owner.js';

/** How long the `finally` blocks of a stopped run may go on. */
export const GRACE_MS = 1000;

type Interrupt = (signal: RunStopped) => void;

/** When a stop cuts something short: at once, after the `finally` blocks under it, or at the end of the grace. */
export type StopPhase = 'at-once' | 'after-cleanup' | 'after-grace';

interface StopListener extends Linked<StopListener> {
  interrupt: Interrupt;
  phase: StopPhase;
  /** The place of an await in the code, or 0. */
  site: number;
}

/** Whether a run's code may go on: freely, only inside `finally` blocks, or not at all. */
export class StopSwitch {
  /** Function entries count this down. It stays negative once the run is stopped. */
  countdown = 1024;
  isStopped = false;
  protected signal: RunStopped | undefined = undefined;
  private cleanups = 0;
  /** Read only once the run is stopped. */
  private graceEnd: number | undefined = undefined;
  private interrupts: LinkedList<StopListener> | undefined = undefined;
  private onUnwound: (() => void)[] | undefined = undefined;

  get halted(): boolean {
    return this.signal !== undefined && (this.cleanups === 0 || performance.now() > this.graceEnd!);
  }

  /** The phase for what the script starts now: a `finally` block may need it to the end. */
  get currentPhase(): StopPhase {
    return this.cleanups > 0 ? 'after-grace' : 'at-once';
  }

  check(): void {
    if (this.signal !== undefined && this.halted) throw this.signal;
  }

  caught(error: unknown): void {
    if (this.signal !== undefined && (error === this.signal || this.halted)) throw this.signal;
  }

  beginCleanup(): void {
    if (this.signal !== undefined && performance.now() > this.graceEnd!) throw this.signal;
    this.cleanups += 1;
  }

  /** Throws again, so that a `return` or `continue` in a `finally` block cannot revive the run. */
  endCleanup(): void {
    this.cleanups -= 1;
    if (this.signal === undefined) return;
    if (this.cleanups === 0) this.unwindSoon();
    this.check();
  }

  /** Registers something to cut short when the run stops. Returns the way to withdraw it. */
  onStop(interrupt: Interrupt, phase: StopPhase, site = 0): () => void {
    const interrupts = (this.interrupts ??= new LinkedList());
    const listener: StopListener = { interrupt, phase, site, previous: undefined, next: undefined };
    interrupts.add(listener);
    return () => interrupts.remove(listener);
  }

  /** The places of the awaits that a stop would cut short. Those that wait for the script's own functions come last. */
  protected awaitedSites(): number[] {
    const order = ({ phase }: StopListener): number => Number(phase === 'after-cleanup');
    return (this.interrupts?.items() ?? []).sort((a, b) => order(a) - order(b)).map(({ site }) => site);
  }

  /** For a full heap, in which there is no room to reject a great many promises. Those left out never settle. */
  forgetAllBut(count: number): void {
    for (const listener of this.interrupts?.items().slice(count, -count) ?? []) this.interrupts!.remove(listener);
  }

  /** `notify` may still call the script's functions, as listeners of the abort signal are. */
  stop(notify?: () => void): void {
    if (this.signal) return;
    this.signal = new RunStopped();
    this.isStopped = true;
    this.countdown = -1;
    this.graceEnd = performance.now() + GRACE_MS;
    this.interrupt('at-once');
    this.cleanups += 1;
    notify?.();
    this.cleanups -= 1;
    this.unwindSoon();
  }

  /** Resolves when a stopped run has no `finally` block going or still to begin, or its grace is over. */
  unwound(): Promise<void> {
    return new Promise((resolve) => {
      (this.onUnwound ??= []).push(resolve);
      this.unwindSoon();
    });
  }

  endGrace(): void {
    this.graceEnd = -Infinity;
    for (const phase of ['at-once', 'after-cleanup', 'after-grace'] as const) this.interrupt(phase);
    this.unwindSoon();
  }

  /** The signal travels by promise callbacks, so only the next turn shows whether it has met a `finally` block. */
  private unwindSoon(): void {
    setImmediate(() => {
      if (!this.halted) return;
      if (this.interrupt('after-cleanup')) return this.unwindSoon();
      for (const resolve of this.onUnwound?.splice(0) ?? []) resolve();
    });
  }

  /** True when there was anything to cut short. */
  private interrupt(phase: StopPhase): boolean {
    const due = this.interrupts?.items().filter((listener) => listener.phase === phase) ?? [];
    for (const listener of due) {
      this.interrupts?.remove(listener);
      listener.interrupt(this.signal!);
    }
    return due.length > 0;
  }
}
