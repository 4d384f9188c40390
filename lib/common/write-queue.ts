import { setTimeout as sleep } from 'node:timers/promises';
import { DeferredJob } from './deferred-job.js';

export interface WriteQueueOptions<T> {
  /** A write that failed may yet have been taken, so `isRetry` calls for care. */
  write(items: T[], isRetry: boolean): Promise<void>;
  /** Whether no item is to blame for the error. The batch then goes again whole, and nothing overtakes it. */
  isOutage?(error: unknown): boolean;
  onFailure(error: unknown): void;
  /** In bytes. An item of size 0 takes no room. */
  sizeOf(item: T): number;
}

const RETRY_MS = 1000;
const FLUSH_POLL_MS = 5;
const MAX_IN_BATCH = 200;
const MAX_ITEMS = 5000;
const MAX_BYTES = 32 * 1024 * 1024;

/** Writes in the background, a batch at a time, and tries again what it could not write. */
export class WriteQueue<T> {
  /** All that has not been written, with its size. */
  readonly items = new Map<T, number>();
  private due = new Set<T>();
  /** These go again one at a time, because one of them may have spoilt the batch for the others. */
  private readonly failed = new Set<T>();
  private sending: T[] = [];
  private used = { items: 0, bytes: 0 };
  private retryAt = 0;
  private isInOutage = false;
  private readonly job = new DeferredJob(
    () => this.writeSome(),
    () => this.due.size > 0,
  );

  constructor(private readonly options: WriteQueueOptions<T>) {}

  /** From 1 up, the queue is full. */
  get fullness(): number {
    return Math.max(this.used.items / MAX_ITEMS, this.used.bytes / MAX_BYTES);
  }

  get isClosed(): boolean {
    return this.job.isClosed;
  }

  /** An item may be added again when it has changed. False when the queue is closed, or as full as `maxFullness`. */
  add(item: T, withinMs: number = 0, maxFullness: number = 1): boolean {
    if (this.isClosed || this.fullness >= maxFullness) return false;
    this.setSize(item, this.options.sizeOf(item));
    if (!this.failed.has(item)) this.due.add(item);
    this.job.runWithin(withinMs);
    return true;
  }

  remove(item: T): void {
    this.setSize(item, 0);
    for (const holder of [this.items, this.due, this.failed]) holder.delete(item);
  }

  hasFailed(item: T): boolean {
    return this.failed.has(item);
  }

  /** Resolves when the item has been written, or has failed. */
  async tried(item: T): Promise<void> {
    while (!this.isClosed && (this.due.has(item) || this.sending.includes(item))) await sleep(FLUSH_POLL_MS);
  }

  /** Makes a last attempt. What is left stays in `items`. */
  async close(): Promise<void> {
    await this.job.close();
    while (this.due.size > 0) if (!(await this.writeDue())) return;
    await this.retry();
  }

  private setSize(item: T, size: number): void {
    const before = this.items.get(item) ?? 0;
    this.used.items += Math.sign(size) - Math.sign(before);
    this.used.bytes += size - before;
    this.items.set(item, size);
  }

  private async writeSome(): Promise<void> {
    if (this.due.size > 0 && (!this.isInOutage || Date.now() >= this.retryAt)) await this.writeDue();
    if (Date.now() >= this.retryAt && !this.isClosed) await this.retry();
    if (this.failed.size > 0 || (this.isInOutage && this.due.size > 0)) this.job.runWithin(this.retryAt - Date.now());
  }

  private writeDue(): Promise<boolean> {
    this.isInOutage = false;
    if (this.due.size > MAX_IN_BATCH) this.job.runWithin(0);
    return this.attempt([...this.due].slice(0, MAX_IN_BATCH), false);
  }

  private async retry(): Promise<void> {
    for (const item of this.failed) if (!(await this.attempt([item], true)) || this.job.isDue) return;
  }

  private async attempt(items: T[], isRetry: boolean): Promise<boolean> {
    this.sending = items;
    for (const item of items) (isRetry ? this.failed : this.due).delete(item);
    try {
      await this.options.write(items, isRetry);
      for (const item of items) if (!this.due.has(item)) this.remove(item);
      return true;
    } catch (error) {
      this.retryAt = Date.now() + RETRY_MS;
      const left = items.filter((item) => this.items.has(item));
      if (!isRetry && this.options.isOutage?.(error)) {
        this.isInOutage = true;
        this.due = new Set([...left, ...this.due]);
      } else {
        for (const item of left) {
          this.due.delete(item);
          this.failed.add(item);
        }
      }
      this.options.onFailure(error);
      return false;
    } finally {
      this.sending = [];
    }
  }
}
