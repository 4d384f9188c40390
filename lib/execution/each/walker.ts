import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { unique } from '../../common/collections.js';
import { Mutex } from '../../common/mutex.js';
import type { Transaction } from '../../database/transaction.js';
import type { OuterWrite } from '../../script/compiler/outer-writes.js';
import type { Checkpoint, Checkpoints, WalkCall, WalkRecord } from '../checkpoints.js';
import type { Execution } from '../execution.js';
import { ArrayWalk } from './array-walk.js';
import { BatchLoop, waitFor, type Job, type Visit } from './batch-loop.js';
import { CallSite } from './call-site.js';
import { readEachOptions, type EachOptions } from './each-options.js';
import { keptState, walkOfCalledScript } from './resume-obstacles.js';
import { ResumeState } from './resume-state.js';

type Outcome = Pick<Transaction, 'state' | 'outer'>;

const WALKS_OVERLAP = {
  code: 'WALKS_OVERLAP',
  message:
    'A $RUN.each went on beside another, with no checkpoint. A resumed run would repeat it. Await each walk in turn.',
};
const MAY_HAVE_SKIPPED = {
  code: 'WALK_NEEDS_NAME',
  message:
    'A $RUN.each in a loop or a function was taken for a walk that was finished before the resume. If the script ' +
    'walks that source more than once, a walk may have been skipped. Give each walk its own name.',
};
const INNER_WALK_INSERTS = {
  code: 'WALK_INSERTS',
  message:
    'A $RUN.each inside another inserts into the table that it walks. It has no checkpoint, so after the resume it may ' +
    'have visited its rows again, and those that it had added. Walk the table in a loop with a name for each walk.',
};
const walkers = new WeakMap<Execution, Walker>();
/** For a run, a script that it has called and that has walked outside any walk of the run's own. */
const calledWalkers = new WeakMap<Execution, string>();

/** For a resumed run whose body has returned, perhaps without any call of `$RUN.each`. */
export function assertWalksComplete(run: Execution, resumedFrom: Checkpoint): void {
  (walkers.get(run)?.resumeState ?? new ResumeState(resumedFrom)).assertComplete();
}

/** For a run whose body has returned. */
export function warnOfFailedWalks(run: Execution): void {
  const [first, ...others] = walkers.get(run)?.failures.values() ?? [];
  if (first === undefined) return;
  run.warn({
    code: 'WALK_UNFINISHED',
    message:
      `The script went on after an error in ${first}${others.length > 0 ? ` and ${others.length} more` : ''}, so ` +
      'items were left undone. To pass over one item, catch its error inside the function.',
  });
}

/** Serves one run's calls of `$RUN.each`, and keeps their checkpoint. */
export class Walker {
  readonly resumeState: ResumeState;
  /** The walks that have thrown and have not been finished since, as a message names them. */
  readonly failures = new Map<string, string>();
  private readonly checkpoints: Checkpoints | undefined;
  private readonly runStartedAt: number;
  /** The walks that count only once a transaction has committed, and never if its outcome is unknown. */
  private readonly uncommitted = new Map<WalkRecord, Outcome | undefined>();
  /** Why a run cannot be resumed once that walk has done an item. */
  private readonly obstacles = new Map<WalkRecord, string>();
  private readonly mutex = new Mutex();
  private isWalking = false;
  /** Whether the item under way may have been begun before the run was resumed. */
  private mayBeRepeating = (): boolean => false;
  /** Stands for the call of the function that is under way. */
  private visit: object | undefined = undefined;

  private constructor(private readonly run: Execution) {
    this.checkpoints = run.host.checkpointStore?.checkpointsFor(run);
    this.resumeState = new ResumeState(this.checkpoints?.resumeFrom);
    this.runStartedAt = Math.floor(Date.now() - (run.startedAt === undefined ? 0 : performance.now() - run.startedAt));
  }

  static of(run: Execution): Walker {
    if (!walkers.has(run)) walkers.set(run, new Walker(run));
    return walkers.get(run)!;
  }

  static isUnderWay(run: Execution): boolean {
    return walkers.get(run)?.isWalking === true;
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
    const { name } = settings;
    const key = JSON.stringify(name ?? walk.identity);
    try {
      const count = await this.begin({ ...settings, walk, visit }, source);
      this.failures.delete(key);
      return count;
    } catch (error) {
      this.failures.set(key, name === undefined ? 'a $RUN.each' : `the walk "${name}"`);
      throw error;
    }
  }

  private async begin(job: Job, source: unknown): Promise<number> {
    const { walk, visit } = job;
    const saving = this.run.origin.parent && this.tellFirstCaller();
    if (saving) await waitFor(this.run, () => saving);
    // One checkpoint cannot say where two walks are.
    if (this.checkpoints ? this.visit : this.isWalking) return this.walkInside(job);
    // A run that cannot be resumed needs a record only to refuse a name that is used twice, as a real run would.
    if (!this.checkpoints && job.name === undefined)
      return this.alone(() => new BatchLoop(this.run, job, { done: 0 }, true).run());
    const site = new CallSite(this.run.script.program);
    const { runStartedAt } = this;
    const call = { ...walk.identity, name: job.name, site: site.position, runStartedAt, calledAt: Date.now() };
    if (!this.checkpoints) return this.recordAndWalk(job, call, site);
    // Walks that are started together go one after another, so that each has its checkpoint.
    const waiting = this.mutex.take();
    try {
      if (waiting) await waitFor(this.run, () => waiting.then(() => nextTurn()));
      if (waiting && this.run.isFinished) throw new Error('$RUN.each has not begun, because its run has ended.');
      return await this.recordAndWalk(
        { ...job, visit: this.tracked(visit) },
        call,
        site,
        job.resumable ? [] : site.outerWrites(source, visit),
      );
    } finally {
      this.mutex.pass();
    }
  }

  /** A script that another one calls has no checkpoint, so a resumed caller would repeat its walk. */
  private tellFirstCaller(): Promise<void> | undefined {
    let first = this.run;
    while (first.origin.parent) first = first.origin.parent;
    if (walkers.get(first)?.visit || calledWalkers.has(first)) return undefined;
    calledWalkers.set(first, this.run.script.name);
    const isTask = first.lazyOutput?.hasCheckpoint || first.origin.background?.resumeFrom;
    if (!isTask || first.isFinished) return undefined;
    const owner = Walker.of(first);
    return owner.checkpoints?.save(owner.checkpoint());
  }

  private tracked(visit: Visit): Visit {
    return async (item, index) => {
      this.visit = {};
      try {
        return await visit(item, index);
      } finally {
        this.visit = undefined;
      }
    };
  }

  private async walkInside(job: Job): Promise<number> {
    const { visit } = this;
    try {
      return await new BatchLoop(this.run, job, { done: 0 }).run();
    } finally {
      if (visit !== this.visit) this.run.warn(WALKS_OVERLAP);
      if (job.walk.hasInserted && this.mayBeRepeating()) this.run.warn(INNER_WALK_INSERTS);
    }
  }

  private async recordAndWalk(job: Job, call: WalkCall, site: CallSite, writes: OuterWrite[] = []): Promise<number> {
    this.forgetRolledBack();
    let earlier: WalkRecord | undefined;
    try {
      earlier = this.resumeState.claim(call, () => site.mayRepeat);
    } catch (error) {
      this.refuse(error);
    }
    const record = earlier ?? this.resumeState.add(call);
    const doubt = this.resumeState.doubtAbout(call);
    if (doubt) {
      // With both walks on record, the next resume fails too.
      await this.save(this.checkpoints);
      this.refuse(doubt);
    }
    if (this.resumeState.mayHaveSkipped) this.run.warn(MAY_HAVE_SKIPPED);
    if (earlier?.done && writes.length > 0) this.warnOfWrites(writes);
    const obstacle = keptState(writes) ?? (this.checkpoints && !job.resumable ? site.earlierDelete : undefined);
    if (obstacle) this.obstacles.set(record, obstacle);
    if (record.isHalted || record.isCaught) {
      record.isHalted = record.isCaught = undefined;
      await this.save(this.checkpoints);
    }
    return record.isFinished ? this.countOf(record, job) : this.alone(() => this.walk(job, record, site, !earlier));
  }

  /** Ends a resumed run, because a script that caught the error would succeed without the walk. */
  private refuse(error: unknown): never {
    if (this.checkpoints?.resumeFrom) this.run.stop(error);
    throw error;
  }

  private async alone(work: () => Promise<number>): Promise<number> {
    this.isWalking = true;
    try {
      return await work();
    } finally {
      this.isWalking = false;
    }
  }

  private async walk(job: Job, record: WalkRecord, site: CallSite, isNew: boolean): Promise<number> {
    const { run, resumeState } = this;
    const transaction = run.host.transactions.current?.transaction;
    const isInRunTransaction = transaction?.isOver === false;
    // A rollback would undo batches that a checkpoint counts as done.
    const outcome = isInRunTransaction ? transaction : this.checkpoints && this.outcomeInApp();
    const checkpoints = outcome || job.walk.isInTransaction ? undefined : this.checkpoints;
    if (!checkpoints) this.uncommitted.set(record, outcome);
    let saved = record.done;
    const firstBatchEnd = isNew ? 0 : record.done + job.batchSize;
    this.mayBeRepeating = (): boolean => record.done < firstBatchEnd;
    const save = (): Promise<void> => {
      saved = record.done;
      return this.save(checkpoints);
    };
    const loop = new BatchLoop(run, job, record, true, checkpoints?.halting);
    try {
      if (isNew && checkpoints && resumeState.hasTwin(record)) this.warnOfTwin();
      // The walks of earlier transactions have been committed since the last checkpoint.
      if (!checkpoints && this.uncommitted.size > 1 && (run.output.hasCheckpoint || this.checkpoints?.resumeFrom)) {
        await this.save(this.checkpoints);
      }
      await loop.open().catch((error: unknown) => (isNew ? Promise.reject(error) : this.refuse(error)));
      // A new checkpoint would count as progress, and a task that kills its process would be revived for ever.
      if (isNew) await save();
      await loop.visitAll(save);
    } catch (error) {
      // Also when the script catches the error: resumed, it must not find this walk finished.
      if (checkpoints && !run.isStopped && site.isCaught) record.isCaught = true;
      if (!run.isStopped) await save();
      else if (record.done > saved) void checkpoints?.save(this.checkpoint());
      throw error;
    }
    Object.assign(record, { isFinished: true, cursor: undefined, digest: await job.walk.digest?.() });
    if (checkpoints?.halting.aborted) record.isHalted = true;
    await save();
    if (record.isHalted) loop.stopIfHalting();
    return record.done;
  }

  /** Undefined unless a transaction of the app's is open around the walk. */
  private outcomeInApp(): Outcome | undefined {
    const keeping = this.run.host.transactions.appCommits();
    if (!keeping) return undefined;
    const outcome: Outcome = { state: 'active' };
    void keeping.then((isKept) => (outcome.state = isKept ? 'committed' : 'rolled-back'));
    return outcome;
  }

  private async countOf({ digest, done }: WalkRecord, { name, walk }: Job): Promise<number> {
    if (digest === undefined) return done;
    if (digest === (await waitFor(this.run, () => walk.digest?.()))) return done;
    return this.refuse(
      new Error(
        name === undefined
          ? '$RUN.each cannot tell whether it has walked this array before the run was resumed: it begins like one that ' +
              'is finished, and has other items. Build the array the same way each time, or walk a repository or a query.'
          : `$RUN.each finished the walk "${name}" before the run was resumed, and its array now has other items, which ` +
              'would be skipped. Name each walk after what it holds, not its position, or walk a repository or a query.',
      ),
    );
  }

  private async save(checkpoints: Checkpoints | undefined): Promise<void> {
    if (checkpoints) await waitFor(this.run, () => checkpoints.save(this.checkpoint()));
  }

  /** The script may make such a walk again, under the same name. */
  private forgetRolledBack(): void {
    for (const [record, transaction] of this.uncommitted) {
      if (transaction?.state !== 'rolled-back') continue;
      this.resumeState.forget(record);
      this.uncommitted.delete(record);
    }
  }

  private checkpoint(): Checkpoint {
    const { uncommitted } = this;
    const isKept = (record: WalkRecord): boolean =>
      !uncommitted.has(record) || (record.isFinished && isCommitted(uncommitted.get(record)));
    const obstacle = this.obstacle(isKept);
    if (obstacle)
      this.run.warn({ code: 'NOT_RESUMABLE', message: `This run cannot be resumed if it stops: ${obstacle}` });
    return { ...this.resumeState.checkpoint(isKept), obstacle };
  }

  private obstacle(isKept: (record: WalkRecord) => boolean): string | undefined {
    const [, obstacle] = [...this.obstacles].find(([record]) => record.done > 0 && isKept(record)) ?? [];
    const called = calledWalkers.get(this.run);
    return obstacle ?? (called && walkOfCalledScript(called));
  }

  private warnOfWrites(writes: OuterWrite[]): void {
    const names = unique(writes.map(({ name }) => `"${name}"`)).join(', ');
    this.run.warn({
      code: 'WALK_COLLECTS',
      message:
        `The function of a resumed $RUN.each may change ${names}. Variables start afresh, so what it had put there ` +
        'for the items before the stop is missing.',
    });
  }

  private warnOfTwin(): void {
    this.run.warn({
      code: 'WALK_NEEDS_NAME',
      message:
        'One $RUN.each walks the same source again, so this run could not be resumed. Give each walk its own name.',
    });
  }
}

function isCommitted(transaction: Outcome | undefined): boolean {
  const outer = transaction?.outer?.transaction;
  return transaction?.state === 'committed' && (!outer || isCommitted(outer));
}
