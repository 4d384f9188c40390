import { setTimeout as sleep } from 'node:timers/promises';
import { RunStateError, StoreError } from '../../common/errors.js';
import { endFields, refusalOf } from '../ending.js';
import type { LiveRuns } from '../live-runs.js';
import { auditEntry, type Runs } from '../runs.js';
import { callerOf, type Caller } from '../../execution/access.js';
import { RunHalted } from '../../execution/checkpoints.js';
import { cancellation } from '../../execution/outcome.js';
import type { Run } from '../../store/records.js';
import { allows, canResume, isFinal, statusAfter } from '../../store/run-status.js';
import type { ControlRequest } from '../../store/task-table.js';
import type { Store } from '../../store/store.js';
import type { ResumeCheck } from './resume-check.js';
import type { Tasks } from './tasks.js';

const TIMEOUT_MS = 5000;
const POLL_MS = 50;
const LISTEN_MS = 2000;
const CLUSTER_LISTEN_MS = 300;
const MAX_DETAIL_LENGTH = 1000;
const NOT_ENDED = { error: null, finishedAt: null, queries: undefined, queryCount: undefined };

/** Cancels, pauses and resumes a run, whichever process holds it. */
export class TaskControl {
  constructor(
    private readonly store: Store,
    private readonly live: LiveRuns,
    private readonly runs: Runs,
    private readonly tasks: Tasks,
    private readonly resumeCheck: ResumeCheck,
    private readonly isCluster: boolean,
  ) {}

  /** Hears what other processes ask of the runs of this one. */
  async listen(): Promise<void> {
    const { store, live, isCluster } = this;
    await store.repeat('look for cancellations', isCluster ? CLUSTER_LISTEN_MS : LISTEN_MS, async () => {
      if (live.all().length > 0) for (const request of await store.tasks.controlRequests()) this.carryOut(request);
    });
  }

  async cancel(record: Run, by: Caller): Promise<Run> {
    const { store, runs, isCluster } = this;
    const { id, status } = record;
    const entry = auditEntry('cancel', record, by);
    const ending = endFields('queued', refusalOf(cancelledBy(record, by.name)));
    if ((status === 'paused' || status === 'queued') && (await store.tasks.cancel(id, ending, entry))) {
      runs.announce({ ...record, ...ending });
      return { ...record, ...ending };
    }
    const request: ControlRequest = { action: 'cancel', by: by.name };
    const isElsewhere = isCluster && !this.live.find(id) && (await store.tasks.requestControl(id, request, entry));
    if (!isElsewhere) return runs.cancel(id, by);
    return runs.wait(id, TIMEOUT_MS);
  }

  /** Resolves when the run has paused, or after a few seconds with the run still in its batch. */
  async pause(record: Run, by: Caller): Promise<Run> {
    const { store, runs } = this;
    const { id, status, resumable } = record;
    if (!allows(status, 'pause')) throw wrongState(record, 'paused');
    if (!resumable)
      throw new RunStateError('Only a run that has stored a checkpoint in $RUN.each can be paused. Cancel this one.');
    const obstacle = (await store.tasks.read(id))?.checkpoint?.obstacle;
    if (obstacle) throw new RunStateError(`The run cannot be paused, because it could not be resumed: ${obstacle}`);
    const entry = auditEntry('pause', record, by);
    const request: ControlRequest = { action: 'pause', by: by.name };
    const isHeard = (await store.tasks.pause(id, entry)) || (await store.tasks.requestControl(id, request, entry));
    if (!isHeard) throw wrongState((await runs.get(id)) ?? record, 'paused');
    this.carryOut({ id, ...request });
    for (const deadline = Date.now() + TIMEOUT_MS; ; await sleep(POLL_MS)) {
      const latest = (await runs.get(id)) ?? record;
      if (latest.status === 'paused' || isFinal(latest.status) || Date.now() > deadline) return latest;
    }
  }

  /** A refusal leaves the run as it was. */
  async resume(asked: Run, by: Caller): Promise<Run> {
    const { store, runs, tasks } = this;
    const record = await this.stored(asked);
    const { id, status, error } = record;
    if (!allows(status, 'resume')) throw wrongState(record, 'resumed');
    const task = canResume(record) && (await store.tasks.read(id));
    if (!task) throw wrongState(record, 'resumed', ', and has no checkpoint from $RUN.each. Start a new run');
    // Whoever resumes their own run goes on with the roles that they have now.
    const caller = record.caller?.name === by.name ? callerOf(by) : record.caller;
    const resumed: Run = { ...record, ...NOT_ENDED, status: statusAfter(status, 'resume'), caller };
    const plan = { ...task.plan, resumedBy: callerOf(by) };
    await this.resumeCheck.scriptToResume(resumed, plan, task.checkpoint);
    if (isFinal(status) && record.trigger === 'schedule' && (await tasks.hasUnfinishedTick(record.script))) {
      throw wrongState(
        record,
        'resumed',
        ', and another task of its schedule is paused or going on. Let that end first',
      );
    }
    await store.tasks.add(id, plan);
    // The record loses its error, so the audit keeps it.
    const detail = error && `(it had ended as ${status}) ${error.message}`.slice(0, MAX_DETAIL_LENGTH);
    if (!(await store.tasks.resume(resumed, { ...auditEntry('resume', record, by), detail }))) {
      throw wrongState((await runs.get(id)) ?? record, 'resumed');
    }
    tasks.offer(id);
    return resumed;
  }

  /** A run's end shows in this process a moment before the store has it. */
  private async stored(record: Run): Promise<Run> {
    if (!isFinal(record.status) || !this.live.find(record.id)) return record;
    const latest = await this.runs.wait(record.id, TIMEOUT_MS);
    if (!isFinal(latest.status) || !this.live.find(record.id)) return latest;
    throw new StoreError('The store has not yet taken the end of this run. Try again.');
  }

  private carryOut({ id, action, by }: ControlRequest & { id: string }): void {
    const live = this.live.find(id);
    if (!live) return;
    if (action === 'cancel') live.stop?.(cancelledBy(live.record, by));
    else (live.haltController ??= new AbortController()).abort(new RunHalted('paused'));
  }
}

function cancelledBy({ script }: Run, name: string): Error {
  return cancellation(script, ` by ${JSON.stringify(name)}`);
}

function wrongState({ status }: Run, verb: string, more = ''): RunStateError {
  return new RunStateError(
    `The run cannot be ${verb}: it ${isFinal(status) ? 'has ended as' : 'is'} ${status}${more}.`,
  );
}
