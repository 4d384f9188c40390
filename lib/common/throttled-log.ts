import type { Logger } from '@nestjs/common';

const QUIET_MS = 60_000;

/** Logs a fault that may come thousands of times a second, once a minute. */
export class ThrottledLog {
  private quietUntil = 0;
  private skipped = 0;

  constructor(private readonly logger: Logger) {}

  error(message: string): void {
    const now = Date.now();
    if (now < this.quietUntil) {
      this.skipped += 1;
      return;
    }
    this.logger.error(this.skipped === 0 ? message : `${message} (${this.skipped} more since the last report)`);
    this.quietUntil = now + QUIET_MS;
    this.skipped = 0;
  }
}
