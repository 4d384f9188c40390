import type { Logger } from '@nestjs/common';
import { differences } from '../approval/exact-params.js';
import { messageOf, toError } from '../../common/errors.js';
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
import type { ScriptSnapshots } from './script-snapshots.js';

const SWEEP_MS = 2000;
/** During a deploy, another replica may have the providers that this one lacks. */
const LOAD_TIMEOUT_MS = 5 * 60_000;

/** Carries the ids of queued runs to the replicas of a cluster. */
export interface RunQueue {
  /** Asks that some replica takes the run. */
  offer(id: string): Promise<unknown>;
}

/** Hands runs over to other processes, and takes over the queued runs that no process holds. */
export class Tasks implements RunDispatcher {
  private readonly pending = new BackgroundWork();
  private readonly taking = new Set<string>();
  private readonly unloadableSince = new Map<string, number>();
  private readonly faults: ThrottledLog;

  constructor(
    private readonly store: Store,
    private readonly live: LiveRuns,
    private readonly launcher: Launcher,
    private readonly snapshots: ScriptSnapshots,
    /** Undefined outside a cluster. */
    private readonly queue: RunQueue | undefined,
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
    if (!this.queue) return false;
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
    const script = await this.snapshots.load(task.plan, found).catch((error: unknown) => this.giveUpInTime(id, error));
    if (this.closing.aborted || !(await this.claim(id))) return;
    this.unloadableSince.delete(id);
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

  private giveUpInTime(id: string, error: unknown): Error {
    const since = this.unloadableSince.get(id) ?? Date.now();
    this.unloadableSince.set(id, since);
    if (this.queue && Date.now() - since < LOAD_TIMEOUT_MS) throw error;
    return toError(error);
  }
}
