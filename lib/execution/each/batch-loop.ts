import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../common/errors.js';
import type { Batch, Walk } from '../../database/walk.js';
import { RunHalted, type WalkRecord } from '../checkpoints.js';
import type { Execution } from '../execution.js';
import type { EachSettings } from './each-options.js';
import { itemLabel } from './item-label.js';
import { WalkProgress } from './walk-progress.js';

export type Visit = (item: never, index: number) => unknown;
export type Job = EachSettings & { walk: Walk; visit: Visit };

/** A count that takes longer goes on beside the walk. */
const COUNT_WAIT_MS = 1000;
/** A walk that has grown this far past its count is taken to be feeding itself. */
const RUNAWAY = { factor: 10, margin: 1000 };

const WALK_MOVES_ROWS = {
  code: 'WALK_MOVES_ROWS',
  message:
    'The function of a $RUN.each has set the primary key of rows in the table that it walks. A row whose new key lies ' +
    'ahead is visited again, unless the condition leaves it out. To change keys, walk an array of them.',
};

/** Takes one walk through its batches. `position` always says exactly which items are done. */
export class BatchLoop {
  /** Only the outermost walk has any. */
  private readonly progress: WalkProgress | undefined;
  /** A dry run holds its locks until it ends, so a rest would only keep the app waiting longer. */
  private readonly restMs: number;
  private isOver = false;
  /** A resumed walk does not know the rows that it inserted before. */
  private readonly isResumed: boolean;
  private mayMeetOwnRows = false;

  constructor(
    private readonly execution: Execution,
    private readonly job: Job,
    private readonly position: Pick<WalkRecord, 'done' | 'cursor' | 'counted' | 'hasInserted'>,
    reportsProgress: boolean = false,
    private readonly halting?: AbortSignal,
  ) {
    this.isResumed = position.cursor !== undefined;
    this.restMs = execution.dryRun ? 0 : job.restMs;
    if (reportsProgress) this.progress = new WalkProgress(execution.output, position.done, job.batchSize, this.restMs);
  }

  async run(): Promise<number> {
    await this.open();
    await this.visitAll();
    return this.position.done;
  }

  async open(): Promise<void> {
    const { execution, job, position } = this;
    execution.startedAt = performance.now();
    position.cursor = await waitFor(execution, () => job.walk.open(position.cursor));
  }

  /** `save` is called between two batches. */
  async visitAll(save?: () => Promise<void>): Promise<void> {
    const { execution, job, position, progress } = this;
    try {
      this.stopIfHalting();
      if (progress && job.count) await this.count(progress);
      progress?.report();
      for (;;) {
        execution.startedAt = performance.now();
        progress?.beginBatch();
        this.noteOwnRows();
        const batch = await waitFor(execution, () => job.walk.next(position.cursor, job.batchSize));
        await this.visitBatch(batch);
        if (!batch.isLast) await save?.();
        progress?.endBatch(position.done, batch.isLast);
        if (batch.isLast && !this.warnIfBeyondCount()) this.warnOfOwnRows();
        if (batch.isLast) return await this.rest(0);
        this.assertNotRunaway();
        this.stopIfHalting();
        await this.rest(this.restMs, this.halting);
        this.stopIfHalting();
      }
    } catch (error) {
      progress?.stopAt(position.done);
      throw error;
    } finally {
      this.isOver = true;
      job.walk.close?.();
    }
  }

  stopIfHalting(): void {
    if (this.halting?.aborted) this.execution.stop(this.halting.reason);
    this.execution.guard.resume(false, undefined);
  }

  private async visitBatch(batch: Batch): Promise<void> {
    const { execution, position } = this;
    let index = 0;
    try {
      for (; index < batch.items.length; index++, position.done++) {
        await waitFor(execution, () => this.visit(batch.items[index]));
      }
    } catch (error) {
      this.noteFailure(execution.stopReason ? execution.stopReason.error : error, batch.keyOf(index));
      throw error;
    } finally {
      if (this.job.walk.inserted) position.hasInserted = true;
      if (index > 0 || batch.items.length === 0) position.cursor = batch.cursorAfter(index);
    }
  }

  private visit(item: unknown): unknown {
    const { execution, job, position } = this;
    const work = (): unknown => job.visit(item as never, position.done);
    if (!job.walk.visiting) return work();
    return job.walk.visiting(work, execution.host.transactions.current?.transaction?.isOver === false);
  }

  /** The error itself stays as it is, for whoever catches it. A resume begins at the item of the outermost walk. */
  private noteFailure(error: unknown, key: Record<string, string>): void {
    if (!this.progress || error instanceof RunHalted) return;
    const { execution, job, position } = this;
    const { output } = execution;
    const item = itemLabel(position.done, key, execution.secrets);
    const label =
      job.name === undefined ? item : `${item} of the walk "${execution.secrets?.redact(job.name) ?? job.name}"`;
    output.failedItem = { error, label };
    execution.log('warn', `$RUN.each stopped at ${label}.`);
  }

  private async count(progress: WalkProgress): Promise<void> {
    const { execution, job, position } = this;
    const { transactions } = execution.host;
    const { done } = position;
    const counted = new AbortController();
    void job.walk
      .count(position.cursor, (work) => transactions.outside(work))
      .then(
        (count) => {
          progress.total = done + count;
          position.counted ??= progress.total;
        },
        (error: unknown) => {
          if (!this.isOver) execution.log('warn', `$RUN.each goes on without a total: ${messageOf(error)}`);
        },
      )
      .catch(() => {})
      .finally(() => counted.abort());
    await this.rest(COUNT_WAIT_MS, counted.signal);
  }

  /** Called before each read. With no count, nothing would stop a walk that feeds itself, so it is told at once. */
  private noteOwnRows(): void {
    const { job, position } = this;
    if (job.walk.inserted === 'unknown' || (this.isResumed && position.hasInserted)) this.mayMeetOwnRows = true;
    if (position.counted !== undefined) return;
    this.warnOfOwnRows();
    if (job.walk.hasSetKeys) this.execution.warn(WALK_MOVES_ROWS);
  }

  private warnOfOwnRows(): void {
    if (!this.mayMeetOwnRows) return;
    this.execution.warn({
      code: 'WALK_INSERTS',
      message:
        'The function of a $RUN.each has inserted or upserted into the table that it walks, and the walk cannot tell ' +
        'which rows are new. If its condition leaves them out, nothing is wrong. If not, it may visit them too.',
    });
  }

  private warnIfBeyondCount(): boolean {
    const { done, counted } = this.position;
    if (counted === undefined || done <= counted) return false;
    this.execution.warn({
      code: 'WALK_GREW',
      message:
        `$RUN.each visited ${done} rows where it counted ${counted} at its start. The others may be the app's, or rows ` +
        'that the script added. Leave new rows out with a condition, such as on the time of their creation.',
    });
    return true;
  }

  /** In a transaction, the count has not seen what the run had written. */
  private assertNotRunaway(): void {
    const { execution, job, position, progress } = this;
    const total = progress?.total;
    if (total === undefined || position.done <= total * RUNAWAY.factor + RUNAWAY.margin) return;
    if (job.walk.isInTransaction || execution.host.transactions.current?.transaction) return;
    throw new Error(
      `$RUN.each has visited ${position.done} rows where it counted ${total}, so it may be following rows that the ` +
        'script adds. Leave those out with a condition.',
    );
  }

  /** The time limit counts neither the rest nor the batches before it. */
  private async rest(ms: number, until?: AbortSignal): Promise<void> {
    const { execution } = this;
    execution.startedAt = performance.now() + ms;
    if (ms === 0) return waitFor(execution, () => nextTurn());
    const woken = new AbortController();
    const wake = (): void => woken.abort();
    until?.addEventListener('abort', wake);
    await waitFor(execution, () => sleep(ms, undefined, { signal: woken.signal }).catch(() => {})).finally(() => {
      wake();
      until?.removeEventListener('abort', wake);
    });
  }
}

/** As an `await` of the script's own: it yields when the slice is spent, and ends when the run is stopped. */
export async function waitFor<T>({ guard }: Execution, work: () => T | Promise<T>): Promise<T> {
  guard.resume(false, undefined);
  return guard.resume(false, (await guard.wait(false, guard.waits, work())) as T);
}
