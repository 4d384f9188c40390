import { setTimeout as sleep } from 'node:timers/promises';
import { BackgroundWork } from '../../common/background-work.js';
import type { Execution } from '../../execution/execution.js';
import { keyOf } from '../../execution/script.js';
import type { Store } from '../../store/store.js';

const POLL_MS = 50;

/** Keeps replicas from running one script at the same time. */
export class Locks {
  /** With the store's error, while a lock cannot be given back. */
  private readonly held = new Map<string, unknown>();
  private readonly pending = new BackgroundWork();

  constructor(private readonly store: Store) {}

  async tryLock(name: string): Promise<boolean> {
    if (this.held.get(name)) throw this.held.get(name);
    if (this.held.has(name)) return false;
    this.held.set(name, undefined);
    try {
      return (await this.store.locks.tryLock(name)) || !this.held.delete(name);
    } catch (error) {
      // It may have been taken all the same.
      this.held.set(name, error);
      void this.unlock(name);
      throw error;
    }
  }

  unlock(name: string): Promise<void> {
    const attempt = (): Promise<void> =>
      this.store.locks.unlock(name).catch((error: unknown) => {
        this.held.set(name, error);
        throw error;
      });
    return this.pending.add(() => this.pending.retry(attempt).finally(() => this.held.delete(name)));
  }

  async holdSingleton(run: Execution, work: () => Promise<unknown>): Promise<unknown> {
    const name = `singleton ${keyOf(run.script.name)}`;
    while (!(await this.tryLock(name))) {
      await sleep(POLL_MS * (0.5 + Math.random()));
      run.guard.resume(false, undefined);
    }
    try {
      return await work();
    } finally {
      // A call that a timeout left behind is still at work.
      void (run.isStopped ? run.guard.drained().then(() => this.unlock(name)) : this.unlock(name));
    }
  }

  close(): Promise<void> {
    return this.pending.settled();
  }
}
