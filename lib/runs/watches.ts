/** Lets one reader sleep until a run changes. A change that comes while it is awake is not missed. */
class Watch {
  private hasChanged = false;
  private wake: (() => void) | undefined;

  constructor(
    readonly wantsOutput: boolean,
    readonly close: () => void,
  ) {}

  notify(): void {
    this.hasChanged = true;
    this.wake?.();
  }

  async next(ms: number, signal: AbortSignal | undefined): Promise<void> {
    if (!this.hasChanged && !signal?.aborted) {
      const woken = new Promise<void>((resolve) => (this.wake = () => resolve()));
      const wake = this.wake!;
      const timer = setTimeout(wake, ms);
      signal?.addEventListener('abort', wake);
      await woken;
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
    }
    this.hasChanged = false;
  }
}

/** Who is waiting for which run. */
export class Watches {
  isClosed = false;
  private readonly byRun = new Map<string, Set<Watch>>();

  open(id: string, wantsOutput: boolean): Watch {
    const watches = this.byRun.get(id) ?? new Set();
    const watch: Watch = new Watch(wantsOutput, () => {
      watches.delete(watch);
      if (watches.size === 0) this.byRun.delete(id);
    });
    this.byRun.set(id, watches.add(watch));
    return watch;
  }

  notify(id: string, of: 'status' | 'output'): void {
    for (const watch of this.byRun.get(id) ?? []) if (of === 'status' || watch.wantsOutput) watch.notify();
  }

  close(): void {
    this.isClosed = true;
    for (const id of this.byRun.keys()) this.notify(id, 'status');
  }
}
