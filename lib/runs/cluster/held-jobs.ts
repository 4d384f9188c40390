import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Execution } from '../../execution/execution.js';

const [WAIT_MS, POLL_MS] = [5000, 2];

/** One call of `add` or `addBulk` in a transaction. */
export interface HeldSend {
  /** Set once the transaction has committed. */
  isUnconfirmed?: () => boolean;
}

/** Keeps a run going until the broker has the jobs that it committed, so that no crash loses them behind a success. */
export class HeldJobs {
  private readonly storage = new AsyncLocalStorage<HeldSend[]>();

  add(): HeldSend {
    const send = {};
    this.storage.getStore()?.push(send);
    return send;
  }

  async around(run: Execution, work: () => Promise<unknown>): Promise<unknown> {
    const sends: HeldSend[] = [];
    try {
      return await this.storage.run(sends, work);
    } finally {
      if (sends.length > 0) await this.confirm(run, sends);
    }
  }

  close(): void {
    this.storage.disable();
  }

  private async confirm(run: Execution, sends: HeldSend[]): Promise<void> {
    // The outbox hears of a commit through promise callbacks.
    await nextTurn();
    // A calling script's transaction may commit the others.
    for (const send of sends) if (!send.isUnconfirmed) this.storage.getStore()?.push(send);
    const deadline = performance.now() + WAIT_MS;
    while (sends.some((send) => send.isUnconfirmed?.())) {
      if (run.isStopped || performance.now() > deadline) {
        const message =
          "The run's transaction has committed, and the broker has not confirmed all of its jobs yet. They are tried " +
          'for five minutes, and are lost if the app ends first. Check the broker, and that the jobs arrive.';
        return run.warn({ code: 'JOBS_UNCONFIRMED', message });
      }
      await sleep(POLL_MS);
    }
  }
}
