import { performance } from 'node:perf_hooks';
import type { Transaction } from '../../database/transaction.js';
import { hasScriptFrame } from '../../script/compiler/compiled-body.js';
import type { Checkpoint, Checkpoints, WalkCall, WalkRecord } from '../checkpoints.js';
import type { Execution } from '../execution.js';
import { stackOf, traceText } from '../stack.js';
import { ArrayWalk } from './array-walk.js';
import { BatchLoop, waitFor, type Job, type Visit } from './batch-loop.js';
import { readEachOptions, type EachOptions } from './each-options.js';
import { ResumeState } from './resume-state.js';

/** Serves one run's calls of `$RUN.each`, and keeps their checkpoint. */
export class Walker {
  private readonly checkpoints: Checkpoints | undefined;
  private readonly resumeState: ResumeState;
  private readonly runStartedAt: number;
  /** The walks that count only once a transaction has committed, and never if it is not the run's. */
  private readonly uncommitted = new Map<WalkRecord, Transaction | undefined>();
  private isWalking = false;

  constructor(private readonly run: Execution) {
    this.checkpoints = run.host.checkpointStore?.checkpointsFor(run);
    this.resumeState = new ResumeState(this.checkpoints?.resumeFrom);
    this.runStartedAt = Math.floor(Date.now() - (run.startedAt === undefined ? 0 : performance.now() - run.startedAt));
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
    if (this.isWalking) return new BatchLoop(this.run, job, { done: 0 }).run();
    // A run that cannot be resumed needs a record only to refuse a name that is used twice, as a real run would.
    if (!this.checkpoints && job.name === undefined)
      return this.alone(() => new BatchLoop(this.run, job, { done: 0 }, true).run());
    const call = this.callOf(job);
    this.forgetRolledBack();
    const earlier = this.resumeState.claim(call);
    const record = earlier ?? this.resumeState.add(call);
    const doubt = this.resumeState.doubtAbout(call);
    if (doubt) {
      // With both walks on record, the next resume fails too.
      await this.save(this.checkpoints);
      throw doubt;
    }
    return record.isFinished ? this.countOf(record, job) : this.alone(() => this.walk(job, record, !earlier));
  }

  private async alone(work: () => Promise<number>): Promise<number> {
    this.isWalking = true;
    try {
      return await work();
    } finally {
      this.isWalking = false;
    }
  }

  private async walk(job: Job, record: WalkRecord, isNew: boolean): Promise<number> {
    const { run, resumeState } = this;
    const transaction = run.host.transactions.current?.transaction;
    const isInRunTransaction = transaction?.isOver === false;
    // A rollback would undo batches that a checkpoint counts as done.
    const checkpoints = isInRunTransaction || job.walk.isInTransaction ? undefined : this.checkpoints;
    if (!checkpoints) this.uncommitted.set(record, isInRunTransaction ? transaction : undefined);
    let saved = record.done;
    const save = (): Promise<void> => {
      saved = record.done;
      return this.save(checkpoints);
    };
    const loop = new BatchLoop(run, job, record, true, checkpoints?.halting);
    try {
      if (isNew && checkpoints && resumeState.hasTwin(record)) this.warnOfTwin();
      await loop.open();
      // A new checkpoint would count as progress, and a task that kills its process would be revived for ever.
      if (isNew) await save();
      await loop.visitAll(save);
    } catch (error) {
      // Also when the script catches the error: resumed, it must not find this walk finished.
      if (!run.isStopped) await save();
      else if (record.done > saved) void checkpoints?.save(this.checkpoint());
      throw error;
    }
    Object.assign(record, { isFinished: true, cursor: undefined, digest: await job.walk.digest?.() });
    await save();
    loop.stopIfHalting();
    return record.done;
  }

  private async countOf({ digest, done }: WalkRecord, { name, walk }: Job): Promise<number> {
    if (name !== undefined || digest === undefined) return done;
    if (digest === (await waitFor(this.run, () => walk.digest?.()))) return done;
    throw new Error(
      '$RUN.each cannot tell whether it has walked this array before the run was resumed: it begins like one that is ' +
        'finished, and has other items. Build the array the same way each time, or give each walk its own name.',
    );
  }

  private callOf({ walk, name }: Job): WalkCall {
    const frame = stackOf(new Error())?.split('\n').find(hasScriptFrame) ?? '';
    const site = /:(\d+:\d+)\)?$/.exec(traceText(frame, this.run.script.program.bodies()))?.[1];
    return { ...walk.identity, name, site, runStartedAt: this.runStartedAt, calledAt: Date.now() };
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
    return this.resumeState.checkpoint(
      (record) => !uncommitted.has(record) || (record.isFinished && isCommitted(uncommitted.get(record))),
    );
  }

  private warnOfTwin(): void {
    this.run.warn({
      code: 'WALK_NEEDS_NAME',
      message:
        'One $RUN.each walks the same source again, so this run could not be resumed. Give each walk its own name.',
    });
  }
}

function isCommitted(transaction: Transaction | undefined): boolean {
  const outer = transaction?.outer?.transaction;
  return transaction?.state === 'committed' && (!outer || isCommitted(outer));
}
