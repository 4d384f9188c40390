import { setTimeout as sleep } from 'node:timers/promises';
import type { HeldJobs } from '../cluster/held-jobs.js';
import type { LiveRun, LiveRuns } from '../live-runs.js';
import { RunHalted, type Checkpoint, type Checkpoints } from '../../execution/checkpoints.js';
import type { CheckpointStore, Execution } from '../../execution/execution.js';
import type { Store } from '../../store/store.js';
import type { ScriptSnapshots } from './script-snapshots.js';

const RETRY_MS = 1000;

/** Keeps checkpoints in the store. While that is down a run waits, so that it repeats one batch at most. */
export class StoredCheckpoints implements CheckpointStore {
  constructor(
    private readonly store: Store,
    private readonly liveRuns: LiveRuns,
    private readonly snapshots: ScriptSnapshots,
    /** From then on, each task stops at its next checkpoint and is queued for another process. */
    private readonly closing: AbortSignal,
    private readonly heldJobs: HeldJobs | undefined,
  ) {
    closing.addEventListener('abort', () => {
      for (const { haltController } of liveRuns.all()) haltController?.abort(new RunHalted('queued'));
    });
  }

  /** Only a run that nobody in this process waits for can stop here and go on elsewhere. */
  checkpointsFor(run: Execution): Checkpoints | undefined {
    const live = this.liveRuns.find(run.id);
    const isPortable = live?.isPortable ?? (run.trigger === 'schedule' && !run.secrets);
    if (!live || !isPortable || run.dryRun) return undefined;
    const haltController = (live.haltController ??= new AbortController());
    if (this.closing.aborted) haltController.abort(new RunHalted('queued'));
    return {
      resumeFrom: run.origin.background?.resumeFrom,
      halting: haltController.signal,
      save: (checkpoint) => this.save(run, live, checkpoint),
    };
  }

  private async save(run: Execution, live: LiveRun, checkpoint: Checkpoint): Promise<void> {
    await this.heldJobs?.confirmed();
    for (let attempt = 0; attempt === 0 || !run.isStopped; attempt++) {
      try {
        return await this.write(run, live, checkpoint);
      } catch (error) {
        if (attempt === 0) run.log('warn', `Waiting to store a checkpoint: ${(error as Error).message}`);
        await sleep(RETRY_MS);
      }
    }
  }

  private async write(run: Execution, live: LiveRun, checkpoint: Checkpoint): Promise<void> {
    const { store, liveRuns, snapshots } = this;
    if (!live.record.resumable) {
      await liveRuns.flush(live);
      await store.tasks.add(run.id, snapshots.of(run.script));
    }
    if (!(await store.tasks.saveCheckpoint(run.id, checkpoint))) return run.stop(new RunHalted('lost'));
    run.output.hasCheckpoint = true;
    if (!live.record.resumable) liveRuns.markResumable(live);
  }
}
