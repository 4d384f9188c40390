import type { Logger } from '@nestjs/common';
import type { Checkpoint } from '../../execution/checkpoints.js';
import type { MountedScript } from '../../execution/script.js';
import { differences } from '../approval/exact-params.js';
import { messageOf, RunStateError, ScriptLoadError, toError } from '../../common/errors.js';
import { refusalOf } from '../ending.js';
import type { Launcher } from '../launcher.js';
import type { LiveRuns } from '../live-runs.js';
import type { RunDispatcher } from '../runs.js';
import { BackgroundWork } from '../../common/background-work.js';
import { ThrottledLog } from '../../common/throttled-log.js';
import type { RunRequest } from '../run-request.js';
import type { RunQuery, Run } from '../../store/records.js';
import { ACTIVE_STATUSES } from '../../store/run-status.js';
import type { Store } from '../../store/store.js';
import type { ScriptSnapshot } from '../../store/task-table.js';
import type { ResumeCheck } from './resume-check.js';
import type { ScriptSnapshots } from './script-snapshots.js';

const SWEEP_MS = 2000;
const MAX_REMEMBERED = 1000;
/** During a deploy, another replica may have the providers that this one lacks. */
const LOAD_TIMEOUT_MS = 5 * 60_000;
/** How long a task that has begun is left to the replicas that have its version of the script. */
const HEAD_START_MS = 2 * SWEEP_MS + 1000;

/** Carries the ids of queued runs to the replicas of a cluster. */
export interface RunQueue {
  /** Asks that some replica takes the run. */
  offer(id: string): Promise<unknown>;
}

/** Hands runs over to other processes, and takes over the queued runs that no process holds. */
export class Tasks implements RunDispatcher {
  private readonly pending = new BackgroundWork();
  private readonly taking = new Set<string>();
  /** When this process first passed over each run, for want of its script. */
  private readonly passedOverAt = new Map<string, number>();
  /** The runs that were asked for here. This process has had their version, even if the script is edited meanwhile. */
  private readonly askedHere = new Set<string>();
  private readonly faults: ThrottledLog;

  constructor(
    private readonly store: Store,
    private readonly live: LiveRuns,
    private readonly launcher: Launcher,
    private readonly snapshots: ScriptSnapshots,
    /** Undefined outside a cluster. */
    private readonly queue: RunQueue | undefined,
    private readonly resumeCheck: ResumeCheck,
    private readonly closing: AbortSignal,
    logger: Logger,
  ) {
    this.faults = new ThrottledLog(logger);
  }

  /** Call it once the startup scripts have run. The sweep also finds the runs that the broker has lost. */
  async startTaking(): Promise<void> {
    const { store } = this;
    const sweep = await store.repeat('look for queued runs', SWEEP_MS, async () => {
      for (const id of this.closing.aborted ? [] : await store.tasks.unowned()) await this.take(id);
    });
    void sweep();
  }

  settled(): Promise<void> {
    return this.pending.settled();
  }

  /** Whether an earlier tick has become a task that is paused, or was taken over after a restart or by another replica. */
  async hasUnfinishedTick(script: string): Promise<boolean> {
    const query: RunQuery = { script, trigger: 'schedule', status: [...ACTIVE_STATUSES, 'paused'] };
    // Triggers go on while the store is down.
    const page = await this.store.runs(query).catch(() => undefined);
    return page?.items.some(({ resumable }) => resumable) ?? false;
  }

  isPortable({ script, params, fromCode }: RunRequest, record: Run): boolean {
    if (script.secretInputs || fromCode?.inherited.secrets || fromCode?.options.request) return false;
    return !fromCode || differences(script, params, record.params).length === 0;
  }

  handOver(record: Run, { script }: RunRequest, isInStore: boolean, keep: (isInStore: boolean) => void): boolean {
    // An evaluation was written for this replica's code, and no other can tell whether it has the same.
    if (!this.queue || !script.library) return false;
    this.askedHere.add(record.id);
    dropOldest(this.askedHere);
    const { store, snapshots } = this;
    this.pending.add(async () => {
      let isStored = isInStore;
      try {
        await store.tasks.add(record.id, snapshots.of(script));
        if (!isStored) await store.write({ newRuns: [record] });
        isStored = true;
      } catch {
        return keep(isStored);
      }
      // A release that failed may yet have happened, so from here on the run cannot simply be kept.
      if (await this.pending.retry(() => store.tasks.release(record.id, 'requeue'))) this.offer(record.id);
    });
    return true;
  }

  /** Starts a queued run here, unless another process is quicker. Never rejects. */
  take(id: string): Promise<void> {
    const report = (error: unknown): void => this.faults.error(`Run ${id} could not start here: ${messageOf(error)}`);
    if (this.taking.has(id)) return Promise.resolve();
    this.taking.add(id);
    return this.pending.add(() =>
      this.tryToTake(id)
        .catch(report)
        .finally(() => this.taking.delete(id)),
    );
  }

  /** Has some replica take a queued run, or else takes it here. */
  offer(id: string): void {
    void this.pending.add(async () => (this.queue?.offer(id) ?? Promise.reject()).catch(() => this.take(id)));
  }

  private async tryToTake(id: string): Promise<void> {
    const { store, live, launcher } = this;
    if (this.closing.aborted || !launcher.hasRoom || live.find(id)) return;
    const [found, task] = await Promise.all([store.run(id, Infinity), store.tasks.read(id)]);
    if (found?.status !== 'queued' || !task) return;
    const script = await this.scriptFor(found, task.plan, task.checkpoint);
    if (!script || this.closing.aborted || !(await this.claim(id))) return;
    this.passedOverAt.delete(id);
    this.askedHere.delete(id);
    // Another process may have had it, and gone further, since it was read.
    const read = await this.pending.retry(() => Promise.all([store.run(id), store.tasks.read(id)]));
    const [record, latest] = read ?? [];
    if (!record) return;
    if (script instanceof Error)
      return live.end(live.add(record, { isInStore: true, isQuiet: false }), refusalOf(script));
    const { params, caller, dryRun } = record;
    const moved = { resumeFrom: latest?.checkpoint };
    const request = { script, params: structuredClone(params), caller: caller ?? undefined, dryRun, moved };
    launcher.launch(record, request, { isInStore: true, isPortable: this.isPortable(request, record) });
  }

  private async claim(id: string): Promise<boolean> {
    const { tasks } = this.store;
    try {
      return await tasks.take(id);
    } catch (error) {
      // It may have been taken all the same, and nobody else would look at it again.
      await this.pending.retry(() => tasks.release(id, 'requeue'));
      throw error;
    }
  }

  /** Undefined to leave the run to another replica, and an error to fail it. */
  private async scriptFor(
    run: Run,
    snapshot: ScriptSnapshot,
    checkpoint: Checkpoint | undefined,
  ): Promise<MountedScript | Error | undefined> {
    const { queue, snapshots, resumeCheck } = this;
    const hasBegun = checkpoint !== undefined;
    // Its entities and services may be of another release than the script's.
    if (queue && !this.askedHere.has(run.id) && !snapshots.current(snapshot, run)) {
      const mayTake = hasBegun && !snapshots.isFromLaterBoot(snapshot);
      if (this.waitedFor(run.id) < (mayTake ? HEAD_START_MS : LOAD_TIMEOUT_MS)) return undefined;
      const fix = hasBegun ? 'Resume it once one is up.' : 'Start it again.';
      const why = `No replica that has this version of "${run.script}" took the run within five minutes. ${fix}`;
      if (!mayTake) return new RunStateError(why);
    }
    if (queue && hasBegun && resumeCheck.lacksScript(run) && this.waitedFor(run.id) < LOAD_TIMEOUT_MS) return undefined;
    const loading = hasBegun ? resumeCheck.scriptToResume(run, snapshot, checkpoint) : snapshots.load(snapshot, run);
    return loading.catch((error: unknown) => {
      if (queue && error instanceof ScriptLoadError && this.waitedFor(run.id) < LOAD_TIMEOUT_MS) throw error;
      return toError(error);
    });
  }

  private waitedFor(id: string): number {
    if (!this.passedOverAt.has(id)) this.passedOverAt.set(id, Date.now());
    dropOldest(this.passedOverAt);
    return Date.now() - this.passedOverAt.get(id)!;
  }
}

/** Most of the runs that are remembered are taken by another replica, and never seen again. */
function dropOldest(ids: Set<string> | Map<string, unknown>): void {
  if (ids.size > MAX_REMEMBERED) ids.delete(ids.keys().next().value!);
}
