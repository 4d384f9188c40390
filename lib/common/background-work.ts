import { setTimeout as sleep } from 'node:timers/promises';

const RETRY_MS = 1000;

/** Work that its caller does not await, but a closing app does. */
export class BackgroundWork {
  private readonly underWay = new Set<Promise<void>>();
  private isClosing = false;

  /** `work` must report its own failures. */
  add(work: () => Promise<unknown>): Promise<void> {
    const leave = (): void => void this.underWay.delete(done);
    const done: Promise<void> = work().then(leave, leave);
    this.underWay.add(done);
    return done;
  }

  /** Tries until it works. Undefined when the time is up or the app closes first. */
  async retry<T>(attempt: () => Promise<T>, timeoutMs: number = Infinity): Promise<T | undefined> {
    for (const deadline = Date.now() + timeoutMs; ; await sleep(RETRY_MS)) {
      try {
        return await attempt();
      } catch {
        if (this.isClosing || Date.now() > deadline) return undefined;
      }
    }
  }

  /** From now on nothing is tried twice. */
  async settled(): Promise<void> {
    this.isClosing = true;
    while (this.underWay.size > 0) await Promise.all(this.underWay);
  }
}
