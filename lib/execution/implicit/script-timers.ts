import { performance } from 'node:perf_hooks';
import { setImmediate as immediate, setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Execution } from '../execution.js';
import type { Guard } from '../guard/guard.js';

type Kind = 'Timeout' | 'Interval' | 'Immediate';
type Callback = (...args: unknown[]) => unknown;

/** Lets any run's `clearTimeout` release a timer, as when its handle was kept in `$STATE`. */
const releases = new WeakMap<object, () => void>();

/** A run's timers: what they throw is reported to it, and they end when it is stopped. */
export class ScriptTimers {
  private readonly live = new Set<() => void>();

  constructor(private readonly run: Execution) {}

  static clearer(kind: Kind): (handle: unknown) => void {
    return (handle) => {
      (globalThis[`clear${kind}`] as Callback)(handle);
      releases.get(handle as object)?.();
    };
  }

  starter(kind: Kind): Callback {
    const start: Callback = (callback, ...args) => this.start(kind, callback, args);
    return Object.assign(start, { [promisify.custom]: kind === 'Immediate' ? immediate : delay });
  }

  queueMicrotask(callback: Callback): void {
    const guard = this.run.guard.acting;
    const call = (): void => this.call(guard, callback, undefined, []);
    queueMicrotask(() => (guard.order?.holds ? void guard.order.turn().then(call) : call()));
  }

  private call(guard: Guard, callback: Callback, handle: unknown, args: unknown[]): void {
    try {
      // A timer that keeps collecting may fill the heap long before its calls lead to a reading of the clock.
      this.run.checkDeadline(performance.now());
      guard.own(guard.call(callback, handle, args));
      this.run.checkDeadline(performance.now());
    } catch (error) {
      this.run.handleStrayError(error);
    }
  }

  clearAll(): void {
    for (const clear of this.live) clear();
  }

  private start(kind: Kind, callback: unknown, args: unknown[]): unknown {
    const { host } = this.run;
    const guard = this.run.guard.acting;
    const startTimer = globalThis[`set${kind}`] as Callback;
    if (typeof callback !== 'function') return startTimer(callback, ...args);
    guard.check();

    let isHeld = false;
    const fire: Callback = (...values) => {
      if (isHeld) return;
      if (guard.order?.holds) {
        isHeld = true;
        // A timer comes after the promise callbacks, and the code that it waits for may clear it.
        void guard.order.turn().then(async () => {
          await immediate();
          isHeld = false;
          if (this.live.has(clear)) fire(...values);
        });
        return;
      }
      if (kind !== 'Interval') release();
      this.call(guard, callback as Callback, handle, values);
    };
    const clear = (): void => {
      (globalThis[`clear${kind}`] as Callback)(handle);
      release();
    };
    const release = (): void => {
      withdraw();
      this.live.delete(clear);
      if (this.live.size === 0) host.withTimers.delete(this.run);
    };
    const handle = startTimer(fire, ...args);
    const withdraw = guard.onStop(clear, guard.currentPhase);
    this.live.add(clear);
    host.withTimers.add(this.run);
    releases.set(Object(handle) as object, release);
    return handle;
  }
}
