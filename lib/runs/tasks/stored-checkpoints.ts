import { setTimeout as sleep } from 'node:timers/promises';
import type { LiveRun } from '../live-runs.js';
import { RunHalted, type Checkpoint, type Checkpoints } from '../../execution/checkpoints.js';
import type { Execution } from '../../execution/execution.js';
import type { TaskParts } from './parts.js';

const RETRY_MS = 1000;

/** Keeps a run's checkpoints in the store. While that is down the run waits, so that it repeats one batch at most. */
export class StoredCheckpoints implements Checkpoints {
  readonly resumeFrom: Checkpoint | undefined;
  readonly halting: AbortSignal;

  constructor(
    private readonly parts: TaskParts,
    private readonly run: Execution,
    private readonly live: LiveRun,
  ) {
    this.resumeFrom = run.origin.background?.resumeFrom;
    this.halting = (live.halter ??= new AbortController()).signal;
  }

  async save(checkpoint: Checkpoint): Promise<void> {
    for (let attempt = 0; !this.run.isStopped; attempt++) {
      try {
        return await this.write(checkpoint);
      } catch (error) {
        if (attempt === 0) this.run.log('warn', `Waiting to store a checkpoint: ${(error as Error).message}`);
        await sleep(RETRY_MS);
      }
    }
  }

  private async write(checkpoint: Checkpoint): Promise<void> {
    const { run, live } = this;
    const { store, runs, plans } = this.parts;
    if (!live.record.resumable) {
      await runs.live.flush(live);
      await store.tasks.add(run.id, plans.of(run.script));
    }
    if (!(await store.tasks.saveCheckpoint(run.id, checkpoint))) return run.stop(new RunHalted('lost'));
    run.output.hasCheckpoint = true;
    if (!live.record.resumable) runs.live.markResumable(live);
  }
}
