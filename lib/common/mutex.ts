/** Lets its takers through one at a time, in the order in which they came. */
export class Mutex {
  isTaken = false;
  private waiting: (() => void)[] | undefined = undefined;

  /** Undefined when the turn was free, which spares the usual case a promise. */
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

  /** For when what the turn guards is gone. */
  wakeAll(): void {
    for (const wake of this.waiting?.splice(0) ?? []) wake();
  }
}
