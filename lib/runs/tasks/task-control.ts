import { setTimeout as sleep } from 'node:timers/promises';
import { RunStateError } from '../../common/errors.js';
import { endFields, refusalOf } from '../ending.js';
import type { LiveRuns } from '../live-runs.js';
import { auditEntry, type Runs } from '../runs.js';
import type { Caller } from '../../execution/access.js';
import { RunHalted } from '../../execution/checkpoints.js';
import { cancellation } from '../../execution/outcome.js';
import type { Run } from '../../store/records.js';
import { allows, isFinal, TRANSITIONS } from '../../store/run-status.js';
import type { ControlRequest } from '../../store/task-table.js';
import type { Store } from '../../store/store.js';
import type { Tasks } from './tasks.js';

const TIMEOUT_MS = 5000;
const POLL_MS = 50;
const LISTEN_MS = 2000;
const CLUSTER_LISTEN_MS = 300;

/** Cancels, pauses and resumes a run, whichever process holds it. */
export class TaskControl {
  constructor(
    private readonly store: Store,
    private readonly live: LiveRuns,
    private readonly runs: Runs,
    private readonly tasks: Tasks,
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
    const audit = [auditEntry('cancel', record, by)];
    const ending = endFields('paused', refusalOf(cancelledBy(record, by.name)));
    // A queued run is paused first, so that no process takes it meanwhile.
    const isIdle = status === 'paused' || (status === 'queued' && (await store.tasks.pause(id)));
    if (isIdle && (await store.transition(id, 'paused', ending, { audit }))) {
      runs.announce({ ...record, ...ending });
      return { ...record, ...ending };
    }
    const request: ControlRequest = { action: 'cancel', by: by.name };
    const isElsewhere = isCluster && !this.live.find(id) && (await store.tasks.requestControl(id, request, audit[0]!));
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

  async resume(record: Run, by: Caller): Promise<Run> {
    const { store, runs } = this;
    if (!(await store.tasks.resume(record.id, auditEntry('resume', record, by)))) {
      throw wrongState((await runs.get(record.id)) ?? record, 'resumed');
    }
    this.tasks.offer(record.id);
    return { ...record, status: TRANSITIONS.resume.to };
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

function wrongState({ status }: Run, verb: string): RunStateError {
  return new RunStateError(`The run cannot be ${verb}: it ${isFinal(status) ? 'has ended as' : 'is'} ${status}.`);
}
