/** Runs a job no later than asked, and never twice at once. All requests made before it starts share one run. */
export class DeferredJob {
  isClosed = false;
  private dueAt = Infinity;
  private timer: NodeJS.Timeout | undefined;
  private running: Promise<void> | undefined;

  constructor(
    /** It must not reject. To be tried again, it calls `runWithin`. */
    private readonly job: () => Promise<void>,
    private readonly keepsProcessAlive = (): boolean => false,
  ) {}

  get isDue(): boolean {
    return !this.isClosed && this.dueAt <= performance.now();
  }

  runWithin(ms: number): void {
    const dueAt = performance.now() + ms;
    if (dueAt >= this.dueAt) return;
    this.dueAt = dueAt;
    this.schedule();
  }

  /** Starts no more runs, and waits for the one under way. */
  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    await this.running;
  }

  private schedule(): void {
    if (this.isClosed || this.running || this.dueAt === Infinity) return;
    clearTimeout(this.timer);
    const start = (): void => void (this.running = this.run());
    const ms = Math.ceil(this.dueAt - performance.now());
    if (ms <= 0) return start();
    this.timer = setTimeout(start, ms);
    if (!this.keepsProcessAlive()) this.timer.unref();
  }

  private async run(): Promise<void> {
    // Lets the other requests of this tick join.
    await Promise.resolve();
    this.dueAt = Infinity;
    await this.job();
    this.running = undefined;
    this.schedule();
  }
}
