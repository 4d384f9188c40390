import { differences } from '../approval/exact-params.js';
import { messageOf, toError } from '../../common/errors.js';
import { refusalOf } from '../ending.js';
import type { RunDispatcher } from '../launcher.js';
import { BackgroundWork } from '../../common/background-work.js';
import { ThrottledLog } from '../../common/throttled-log.js';
import type { RunRequest } from '../run-request.js';
import { RunHalted, type Checkpoints } from '../../execution/checkpoints.js';
import type { Execution } from '../../execution/execution.js';
import type { MountedScript } from '../../execution/script.js';
import type { RunQuery, Run } from '../../store/records.js';
import type { TaskParts } from './parts.js';
import { StoredCheckpoints } from './stored-checkpoints.js';
import { TaskControl } from './task-control.js';

const SWEEP_MS = 2000;
const WISH_POLL_MS = 300;
/** During a deploy, another replica may have the providers that this one lacks. */
const LOAD_TIMEOUT_MS = 5 * 60_000;

/** Runs that outlast their process or start in another: it stores their checkpoints, gives them up and takes them over. */
export class Tasks implements RunDispatcher {
  readonly control: TaskControl;
  /** Set in a cluster: asks that some replica takes the run. */
  dispatch: ((id: string) => Promise<unknown>) | undefined;
  private readonly pending = new BackgroundWork();
  private readonly taking = new Set<string>();
  private readonly unloadableSince = new Map<string, number>();
  private readonly faults: ThrottledLog;
  private isClosing = false;

  constructor(private readonly parts: TaskParts) {
    this.control = new TaskControl(parts, (id) => this.offer(id));
    this.faults = new ThrottledLog(parts.logger);
    parts.runs.launcher.dispatcher = this;
    parts.pipeline.checkpointsFor = (run): Checkpoints | undefined => this.checkpointsFor(run);
  }

  /** Hears what other processes ask of the runs of this one. */
  async listen(): Promise<void> {
    const { store, runs, isCluster } = this.parts;
    await store.repeat('look for cancellations', isCluster ? WISH_POLL_MS : SWEEP_MS, async () => {
      if (runs.live.all().length > 0) for (const wish of await store.tasks.wishes()) this.control.grant(wish);
    });
  }

  /** Call it once the startup scripts have run. The sweep also finds the runs that the broker has lost. */
  async startTaking(): Promise<void> {
    const { store } = this.parts;
    const sweep = await store.repeat('look for queued runs', SWEEP_MS, async () => {
      for (const id of this.isClosing ? [] : await store.tasks.unowned()) await this.take(id);
    });
    void sweep();
  }

  stopTaking(): void {
    this.isClosing = true;
    for (const { halter } of this.parts.runs.live.all()) halter?.abort(new RunHalted('queued'));
  }

  settled(): Promise<void> {
    return this.pending.settled();
  }

  /** Whether an earlier tick has become a task that is paused, or goes on outside the schedule's sight. */
  async hasUnfinishedTick(script: string): Promise<boolean> {
    const query: RunQuery = { script, trigger: 'schedule', status: ['queued', 'running', 'paused'] };
    // Triggers go on while the store is down.
    const page = await this.parts.store.runs(query).catch(() => undefined);
    return page?.items.some(({ resumable }) => resumable) ?? false;
  }

  isPortable({ script, params, fromCode }: RunRequest, record: Run): boolean {
    if (script.secretInputs || fromCode?.inherited.secrets || fromCode?.options.request) return false;
    return !fromCode || differences(script, params, record.params).length === 0;
  }

  handOver(record: Run, { script }: RunRequest, isInStore: boolean, keep: (isInStore: boolean) => void): boolean {
    if (!this.dispatch) return false;
    const { store, plans } = this.parts;
    this.pending.add(async () => {
      let isStored = isInStore;
      try {
        await store.tasks.add(record.id, plans.of(script));
        if (!isStored) await store.write({ newRuns: [record] });
        isStored = true;
      } catch {
        return keep(isStored);
      }
      // A release that failed may yet have happened, so from here on the run cannot simply be kept.
      if (await this.pending.insist(() => store.tasks.release(record.id, 'queued'))) this.offer(record.id);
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

  private offer(id: string): void {
    void this.pending.add(async () => (this.dispatch?.(id) ?? Promise.reject()).catch(() => this.take(id)));
  }

  private async tryToTake(id: string): Promise<void> {
    const { store, runs } = this.parts;
    if (this.isClosing || !runs.launcher.hasRoom || runs.live.find(id)) return;
    const [found, task] = await Promise.all([store.run(id, Infinity), store.tasks.read(id)]);
    if (found?.status !== 'queued' || !task) return;
    const script = await this.parts.plans
      .load(task.plan, found)
      .catch((error: unknown) => this.giveUpInTime(id, error));
    if (this.isClosing || !(await this.claim(id))) return;
    this.unloadableSince.delete(id);
    // Another process may have had it, and gone further, since it was read.
    const read = await this.pending.insist(() => Promise.all([store.run(id), store.tasks.read(id)]));
    const [record, latest] = read ?? [];
    if (!record) return;
    if (script instanceof Error)
      return runs.live.end(runs.live.add(record, { isInStore: true, isQuiet: false }), refusalOf(script));
    runs.launcher.launch(record, orderOf(script, record, latest?.checkpoint), true);
  }

  private async claim(id: string): Promise<boolean> {
    const { tasks } = this.parts.store;
    try {
      return await tasks.take(id);
    } catch (error) {
      // It may have been taken all the same, and nobody else would look at it again.
      await this.pending.insist(() => tasks.release(id, 'queued'));
      throw error;
    }
  }

  private giveUpInTime(id: string, error: unknown): Error {
    const since = this.unloadableSince.get(id) ?? Date.now();
    this.unloadableSince.set(id, since);
    if (this.parts.isCluster && Date.now() - since < LOAD_TIMEOUT_MS) throw error;
    return toError(error);
  }

  /** Only a run that nobody in this process waits for can stop here and go on elsewhere. */
  private checkpointsFor(run: Execution): Checkpoints | undefined {
    const live = this.parts.runs.live.find(run.id);
    const isPortable = live?.isPortable ?? (run.trigger === 'schedule' && !run.secrets);
    if (!live || !isPortable || run.dryRun) return undefined;
    const checkpoints = new StoredCheckpoints(this.parts, run, live);
    if (this.isClosing) live.halter!.abort(new RunHalted('queued'));
    return checkpoints;
  }
}

function orderOf(
  script: MountedScript,
  record: Run,
  resumeFrom: NonNullable<RunRequest['moved']>['resumeFrom'],
): RunRequest {
  const { params, caller, dryRun } = record;
  return { script, params: structuredClone(params), caller: caller ?? undefined, dryRun, moved: { resumeFrom } };
}
