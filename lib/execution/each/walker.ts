import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Checkpoints, BatchPosition } from '../checkpoints.js';
import type { Execution } from '../execution.js';
import { ArrayWalk } from './array-walk.js';
import { readEachOptions, type EachOptions } from './each-options.js';
import { ResumeState } from './resume-state.js';
import type { Walk } from '../../database/walk.js';

export type Visit = (item: never, index: number) => unknown;
type Job = ReturnType<typeof readEachOptions> & { walk: Walk; visit: Visit };

/** Serves one run's calls of `$RUN.each`. */
export class Walker {
  private readonly checkpoints: Checkpoints | undefined;
  private readonly resumeState: ResumeState;
  private isWalking = false;

  constructor(private readonly run: Execution) {
    this.checkpoints = run.host.checkpointStore?.checkpointsFor(run);
    this.resumeState = new ResumeState(this.checkpoints?.resumeFrom);
  }

  async each(source: unknown, visit: Visit, options: EachOptions = {}): Promise<number> {
    const settings = readEachOptions(options);
    const walk =
      Array.isArray(source) && !settings.where
        ? new ArrayWalk(source)
        : this.run.host.transactions.walk(source, settings.where);
    if (!walk || typeof visit !== 'function') {
      throw new TypeError(
        '$RUN.each takes a repository, a query builder or an array, and a function. "where" is for a repository.',
      );
    }
    if (Array.isArray(source) && source.length === 0) return 0;
    const job = { ...settings, walk, visit };
    // One checkpoint cannot say where two walks are.
    if (this.isWalking) return this.walk(job, { source: walk.source, done: 0 });
    const from = this.resumeState.begin(walk.source);
    if (typeof from === 'number') return from;
    let count = 0;
    this.isWalking = true;
    try {
      count = await this.walkWithCheckpoints(job, from);
    } finally {
      // Also a walk that failed: a script that catches the error and walks on must not meet it again when resumed.
      this.resumeState.finished.push([walk.source, count]);
      this.isWalking = false;
    }
    await this.save(undefined);
    return count;
  }

  private async walkWithCheckpoints(job: Job, from: BatchPosition): Promise<number> {
    const { output } = this.run;
    // A new checkpoint would count as progress, and a task that kills its process would be revived for ever.
    await this.save(from, from !== this.checkpoints?.resumeFrom?.place);
    const total = from.done + (await this.wait(() => job.walk.count(from.cursor)));
    const began = performance.now();
    output.setProgress(from.done, total);
    return this.walk(job, from, (place) => {
      const { done } = place;
      const msEach = (performance.now() - began) / (done - from.done);
      output.setProgress(done, Math.max(total, done), Math.ceil((Math.max(0, total - done) * msEach) / 1000));
      return this.save(place);
    });
  }

  private async walk(job: Job, from: BatchPosition, keep?: (place: BatchPosition) => Promise<void>): Promise<number> {
    for (let { done, cursor } = from; ;) {
      this.run.startedAt = performance.now();
      const batch = await this.wait(() => job.walk.next(cursor, job.batchSize));
      if (batch.items.length === 0) return done;
      for (const item of batch.items) await this.wait(() => job.visit(item as never, done++));
      cursor = batch.cursor;
      await keep?.({ source: from.source, done, cursor });
      const halting = keep && this.mayCheckpoint ? this.checkpoints?.halting : undefined;
      // A dry run holds its locks until it ends, so a rest would only keep the app waiting longer.
      await this.rest(batch.items.length < job.batchSize || this.run.dryRun ? 0 : job.restMs, halting);
      this.stopIf(halting);
    }
  }

  /** The time limit counts neither the rest nor the batches before it. */
  private async rest(ms: number, halting: AbortSignal | undefined): Promise<void> {
    this.run.startedAt = performance.now() + ms;
    if (ms === 0) return this.wait(() => nextTurn());
    const woken = new AbortController();
    const wake = (): void => woken.abort();
    halting?.addEventListener('abort', wake);
    await this.wait(() => sleep(ms, undefined, { signal: woken.signal }).catch(() => {})).finally(() => {
      wake();
      halting?.removeEventListener('abort', wake);
    });
  }

  /** A rollback would undo batches that a checkpoint counts as done. */
  private get mayCheckpoint(): boolean {
    return this.run.host.transactions.current?.transaction?.isOver !== false;
  }

  private async save(place: BatchPosition | undefined, isNews: boolean = true): Promise<void> {
    const { checkpoints } = this;
    if (!checkpoints || !this.mayCheckpoint) return;
    if (isNews) await this.wait(() => checkpoints.save({ finished: this.resumeState.finished, place }));
    this.stopIf(checkpoints.halting);
  }

  private stopIf(halting: AbortSignal | undefined): void {
    if (halting?.aborted) this.run.stop(halting.reason);
    this.run.guard.resume(false, undefined);
  }

  /** As an `await` of the script's own: it yields when the slice is spent, and ends when the run is stopped. */
  private async wait<T>(work: () => T | Promise<T>): Promise<T> {
    const { guard } = this.run;
    guard.resume(false, undefined);
    return guard.resume(false, (await guard.wait(false, guard.waits, work())) as T);
  }
}
