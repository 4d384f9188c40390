import type { Logger } from '@nestjs/common';
import { messageOf, StoreError } from '../common/errors.js';
import type { Batch, Run } from '../store/records.js';
import { isFinal } from '../store/run-status.js';
import type { Store } from '../store/store.js';
import { ThrottledLog } from '../common/throttled-log.js';
import { WriteQueue } from '../common/write-queue.js';

/** A run on its way into the store. */
export interface UnsavedRun {
  readonly record: Run;
  isInStore: boolean;
  storedLines: number;
  /** Whether a write has had it, which may have left it in the store as going. */
  wasSent?: boolean;
}

/** Brings the store up to date with runs, without making them wait. */
export class HistoryWriter {
  private readonly queue = new WriteQueue<UnsavedRun>({
    write: (entries, isRetry) => this.write(entries, isRetry),
    onFailure: (error) =>
      this.failures.error(`The history of runs could not be written, and will be tried again: ${messageOf(error)}`),
    // A run that is still going is in memory anyway.
    sizeOf: ({ record }) => (isFinal(record.status) ? JSON.stringify(record).length : 0),
  });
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
    const hasEnded = isFinal(entry.record.status);
    // A run that the store shows as going always gets its end.
    const maxFullness = !hasEnded || entry.isInStore ? Infinity : entry.wasSent ? 2 : 1;
    if (this.queue.add(entry, withinMs, maxFullness) || !hasEnded) return;
    if (!this.queue.isClosed) {
      this.losses.error(`A run of "${entry.record.script}" is left out of the history: too many wait for the store.`);
    }
    this.forget(entry);
  }

  /** Resolves when the store has all that there is of a run that is still going. */
  async flush(entry: UnsavedRun): Promise<void> {
    this.save(entry, 0);
    await this.queue.tried(entry);
    if (this.queue.hasFailed(entry) || !entry.isInStore) throw new StoreError('The store does not take the run.');
  }

  /** For a run that is no longer this process's. */
  forget(entry: UnsavedRun): void {
    this.queue.remove(entry);
    this.release(entry);
  }

  async close(): Promise<void> {
    if (this.queue.isClosed) return;
    await this.queue.close();
    const lost = [...this.queue.items.keys()].filter(({ record }) => isFinal(record.status));
    if (lost.length > 0) this.logger.error(`The store did not take the last ${lost.length} run(s).`);
    for (const entry of lost) this.forget(entry);
  }

  private async write(entries: UnsavedRun[], isRetry: boolean): Promise<void> {
    for (const entry of isRetry ? entries : []) {
      const stored = await this.store.run(entry.record.id);
      if (!this.queue.items.has(entry)) return;
      entry.isInStore = stored !== undefined;
      entry.storedLines = stored?.logs.length ?? 0;
    }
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
