import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Execution } from '../../execution/execution.js';
import type { RunWarning } from '../../execution/run-output.js';

const [WAIT_MS, POLL_MS] = [5000, 2];

const UNCONFIRMED: RunWarning = {
  code: 'JOBS_UNCONFIRMED',
  message:
    "The run's transaction has committed, and the broker has not confirmed all of its jobs. They are tried for five " +
    'minutes, and are lost if the app ends first. Check the broker, and that the jobs arrive.',
};
const GUESSED: RunWarning = {
  code: 'JOBS_GUESSED',
  message:
    'A transaction from startTransaction() was rolled back, and jobs had been added while it was open. Only the order ' +
    'of the code told which were its own and were dropped. Check the jobs, and use dataSource.transaction() instead.',
};

/** A run that may send jobs, and the run that led to it. */
export class Sender {
  /** Of the committed jobs, those of the scripts that it has called too. */
  unconfirmed = 0;
  hasHeld = false;

  constructor(
    readonly run: Execution,
    private readonly outer: Sender | undefined,
  ) {}

  count(change: number): void {
    this.hasHeld = true;
    this.unconfirmed += change;
    this.outer?.count(change);
  }

  lose(): void {
    this.run.warn(UNCONFIRMED);
    this.count(-1);
  }

  warnUnless(commits: Promise<boolean>): void {
    void commits.then((isKept) => isKept || this.run.warn(GUESSED));
  }
}

/** Keeps a run from going past committed jobs that the broker lacks, so that no crash loses them behind a success. */
export class HeldJobs {
  private readonly storage = new AsyncLocalStorage<Sender>();

  get sender(): Sender | undefined {
    return this.storage.getStore();
  }

  async around(run: Execution, work: () => Promise<unknown>): Promise<unknown> {
    const sender = new Sender(run, this.sender?.run.isFinished ? undefined : this.sender);
    try {
      return await this.storage.run(sender, work);
    } finally {
      await confirm(sender, WAIT_MS);
    }
  }

  /** For a checkpoint of the calling run. */
  async confirmed(): Promise<void> {
    if (this.sender) await confirm(this.sender, Infinity);
  }

  close(): void {
    this.storage.disable();
  }
}

async function confirm(sender: Sender, limitMs: number): Promise<void> {
  // The outbox hears of a commit through promise callbacks.
  if (sender.hasHeld) await nextTurn();
  const deadline = performance.now() + limitMs;
  while (sender.unconfirmed > 0) {
    if (sender.run.isStopped || performance.now() > deadline) return sender.run.warn(UNCONFIRMED);
    await sleep(POLL_MS);
  }
}
