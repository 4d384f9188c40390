import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '@nestjs/common';
import { DeferredJob } from '../common/deferred-job.js';
import { messageOf, StoreError } from '../common/errors.js';
import type { Batch, Run } from '../store/records.js';
import { isFinal } from '../store/run-status.js';
import type { Store } from '../store/store.js';
import { ThrottledLog } from '../common/throttled-log.js';

const RETRY_MS = 1000;
const FLUSH_POLL_MS = 5;
const MAX_IN_BATCH = 200;
/** How much of finished runs may wait for the store. */
const MAX_WAITING = 5000;
const MAX_WAITING_BYTES = 32 * 1024 * 1024;

/** A run on its way into the store. */
export interface UnsavedRun {
  readonly record: Run;
  isInStore: boolean;
  storedLines: number;
  /** Whether a write has had it, which may have left it in the store as going. */
  wasSent?: boolean;
}

/** Brings the store up to date with runs, behind their backs. What it could not write, it tries again. */
export class HistoryWriter {
  private readonly due = new Set<UnsavedRun>();
  /** A write that failed may yet have been committed, and one run may have spoilt it for the others. */
  private readonly doubtful = new Set<UnsavedRun>();
  private sending = new Set<UnsavedRun>();
  private readonly finished = new Map<UnsavedRun, number>();
  private finishedBytes = 0;
  private retryAt = 0;
  private readonly job = new DeferredJob(
    () => this.writeSome(),
    () => this.due.size > 0,
  );
  private readonly failures: ThrottledLog;
  private readonly losses: ThrottledLog;

  constructor(
    private readonly store: Store,
    private readonly logger: Logger,
    /** Hears when a finished run has been written, or given up. */
    private readonly release: (entry: UnsavedRun) => void,
  ) {
    this.failures = new ThrottledLog(logger);
    this.losses = new ThrottledLog(logger);
  }

  save(entry: UnsavedRun, withinMs: number): void {
    if (isFinal(entry.record.status) && !this.makeRoom(entry)) return this.forget(entry);
    if (!this.doubtful.has(entry)) this.due.add(entry);
    this.job.runWithin(withinMs);
  }

  /** Resolves when the store has all that there is of a run that is still going. */
  async flush(entry: UnsavedRun): Promise<void> {
    this.save(entry, 0);
    while (!this.job.isClosed && (this.due.has(entry) || this.sending.has(entry))) await sleep(FLUSH_POLL_MS);
    if (this.doubtful.has(entry) || !entry.isInStore) throw new StoreError('The store does not take the run.');
  }

  /** For a run that is no longer this process's. */
  forget(entry: UnsavedRun): void {
    this.finishedBytes -= this.finished.get(entry) ?? 0;
    for (const holder of [this.finished, this.due, this.doubtful]) holder.delete(entry);
    this.release(entry);
  }

  async close(): Promise<void> {
    if (this.job.isClosed) return;
    await this.job.close();
    while (this.due.size > 0 && (await this.writeDue()));
    await this.retry();
    if (this.finished.size > 0) this.logger.error(`The store did not take the last ${this.finished.size} run(s).`);
    for (const entry of this.finished.keys()) this.forget(entry);
  }

  /** A run that the store shows as going always gets its end. */
  private makeRoom(entry: UnsavedRun): boolean {
    if (this.job.isClosed) return false;
    const fullness = Math.max(this.finished.size / MAX_WAITING, this.finishedBytes / MAX_WAITING_BYTES);
    if (fullness >= (entry.wasSent ? 2 : 1) && !entry.isInStore) {
      this.losses.error(`A run of "${entry.record.script}" is left out of the history: too many wait for the store.`);
      return false;
    }
    const bytes = JSON.stringify(entry.record).length;
    this.finished.set(entry, bytes);
    this.finishedBytes += bytes;
    return true;
  }

  private async writeSome(): Promise<void> {
    if (this.due.size > 0) await this.writeDue();
    if (Date.now() >= this.retryAt && !this.job.isClosed) await this.retry();
    if (this.doubtful.size > 0) this.job.runWithin(this.retryAt - Date.now());
  }

  private writeDue(): Promise<boolean> {
    const entries = [...this.due].slice(0, MAX_IN_BATCH);
    for (const entry of entries) this.due.delete(entry);
    if (this.due.size > 0) this.job.runWithin(0);
    return this.attempt(entries, () => this.write(entries));
  }

  private async retry(): Promise<void> {
    for (const entry of this.doubtful) {
      const wasWritten = await this.attempt([entry], async () => {
        const stored = await this.store.run(entry.record.id);
        entry.isInStore = stored !== undefined;
        entry.storedLines = stored?.logs.length ?? 0;
        if (this.doubtful.delete(entry)) await this.write([entry]);
      });
      if (!wasWritten || this.job.isDue) return;
    }
  }

  private async attempt(entries: UnsavedRun[], work: () => Promise<void>): Promise<boolean> {
    this.sending = new Set(entries);
    try {
      await work();
      return true;
    } catch (error) {
      this.failures.error(`The history of runs could not be written, and will be tried again: ${messageOf(error)}`);
      this.retryAt = Date.now() + RETRY_MS;
      for (const entry of entries) {
        this.due.delete(entry);
        this.doubtful.delete(entry);
        if (this.finished.has(entry) || !isFinal(entry.record.status)) this.doubtful.add(entry);
      }
      return false;
    } finally {
      this.sending.clear();
    }
  }

  private async write(entries: UnsavedRun[]): Promise<void> {
    const sent = entries.map((entry) => ({ entry, lines: entry.record.logs.length, status: entry.record.status }));
    for (const entry of entries) entry.wasSent = true;
    await this.store.write(batchOf(entries));
    for (const { entry, lines, status } of sent) {
      entry.isInStore = true;
      entry.storedLines = lines;
      if (isFinal(status)) this.forget(entry);
    }
  }
}

function batchOf(entries: UnsavedRun[]): Batch {
  const batch: Required<Pick<Batch, 'newRuns' | 'runUpdates' | 'logs' | 'warnings'>> = {
    newRuns: [],
    runUpdates: [],
    logs: [],
    warnings: [],
  };
  for (const { record, isInStore, storedLines } of entries) {
    const { id, status, startedAt, finishedAt, progress, result, resultCut, error, changes, logs } = record;
    const { coverage, warnings, queries, queryCount, replica, resumable } = record;
    const ending = isFinal(status) && { finishedAt, result, resultCut, error, changes, coverage, queries, queryCount };
    if (isInStore) batch.runUpdates.push({ id, status, startedAt, progress, replica, resumable, ...ending });
    else batch.newRuns.push({ ...record });
    if (logs.length > storedLines) batch.logs.push({ runId: id, lines: logs.slice(storedLines) });
    if (ending) batch.warnings.push(...warnings.map((warning) => ({ runId: id, warning })));
  }
  return batch;
}
