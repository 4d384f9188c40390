import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Checkpoint, Checkpoints } from '../checkpoints.js';
import type { Run } from '../run.js';
import { ArrayWalk } from './array-walk.js';
import { readEachOptions, type EachOptions } from './each-options.js';
import { KeyWalk } from './key-walk.js';
import type { Walk } from './walk.js';

export type Visit = (item: never, index: number) => unknown;
type Job = ReturnType<typeof readEachOptions> & { walk: Walk; visit: Visit };
type Place = Omit<Checkpoint, 'counts'>;

/** Serves one run's calls of `$RUN.each`. */
export class Walker {
  private readonly counts: number[] = [];
  private readonly checkpoints: Checkpoints | undefined;
  private isWalking = false;

  constructor(private readonly run: Run) {
    this.checkpoints = run.host.checkpointsFor?.(run);
  }

  async each(source: unknown, visit: Visit, options: EachOptions = {}): Promise<number> {
    const settings = readEachOptions(options);
    const walk = Array.isArray(source) && !settings.where ? new ArrayWalk(source) : KeyWalk.of(source, settings.where);
    if (!walk || typeof visit !== 'function') {
      throw new TypeError(
        '$RUN.each takes a repository, a query builder or an array, and a function. "where" is for a repository.',
      );
    }
    const job = { ...settings, walk, visit };
    // One checkpoint cannot say where two walks are.
    if (this.isWalking) return this.walk(job, { done: 0 });
    this.isWalking = true;
    try {
      const count = await this.walkWithCheckpoints(job);
      this.counts.push(count);
      await this.save({ done: 0 }, this.counts.length > (this.checkpoints?.resumeFrom?.counts.length ?? 0));
      return count;
    } catch (error) {
      // A script that catches this and walks on must not take the next walk for this one when it is resumed.
      this.counts.push(0);
      throw error;
    } finally {
      this.isWalking = false;
    }
  }

  private async walkWithCheckpoints(job: Job): Promise<number> {
    const { run, counts } = this;
    const earlier = this.checkpoints?.resumeFrom;
    if (earlier && counts.length < earlier.counts.length) return earlier.counts[counts.length]!;
    const isResumed = earlier?.counts.length === counts.length;
    const from: Place = isResumed ? earlier : { done: 0 };
    await this.save(from, !isResumed);
    const total = from.done + (await this.wait(() => job.walk.count(from.cursor)));
    const began = performance.now();
    run.journal.setProgress(from.done, total);
    return this.walk(job, from, (place) => {
      const { done } = place;
      const secondsLeft = Math.ceil(
        (Math.max(0, total - done) * (performance.now() - began)) / (done - from.done) / 1000,
      );
      run.journal.setProgress(done, Math.max(total, done), secondsLeft);
      return this.save(place, true);
    });
  }

  private async walk(job: Job, { done, cursor }: Place, keep?: (place: Place) => Promise<void>): Promise<number> {
    for (;;) {
      this.run.startedAt = performance.now();
      const batch = await this.wait(() => job.walk.next(cursor, job.batchSize));
      if (batch.items.length === 0) return done;
      for (const item of batch.items) await this.wait(() => job.visit(item as never, done++));
      cursor = batch.cursor;
      await keep?.({ done, cursor });
      const halting = keep && this.mayCheckpoint ? this.checkpoints?.halting : undefined;
      await this.rest(batch.items.length < job.batchSize ? 0 : job.restMs, halting);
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

  private async save(place: Place, isNews: boolean): Promise<void> {
    const { checkpoints } = this;
    if (!checkpoints || !this.mayCheckpoint) return;
    if (isNews)
      await this.wait(() => checkpoints.save({ done: place.done, cursor: place.cursor, counts: this.counts }));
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
