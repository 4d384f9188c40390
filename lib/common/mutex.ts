/** A lock that callers get one at a time, in the order in which they asked. */
export class Mutex {
  isTaken = false;
  private waiting: (() => void)[] | undefined = undefined;

  /** Holds the lock while `work` runs, which is never before this call returns. */
  async run<T>(work: () => T | Promise<T>): Promise<T> {
    await this.take();
    try {
      return await work();
    } finally {
      this.pass();
    }
  }

  /** Resolves when all who have asked so far are done. */
  drained(): Promise<void> {
    return this.run(() => {});
  }

  /** Undefined when the lock was free, which spares the usual case a promise. */
  take(): Promise<void> | undefined {
    if (this.isTaken) return new Promise((resolve) => void (this.waiting ??= []).push(resolve));
    this.isTaken = true;
    return undefined;
  }

  pass(): void {
    const next = this.waiting?.shift();
    if (next) next();
    else this.isTaken = false;
  }

  /** For when what the lock guards is gone. */
  wakeAll(): void {
    for (const wake of this.waiting?.splice(0) ?? []) wake();
  }
}
