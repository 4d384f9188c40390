import { createHash, randomUUID } from 'node:crypto';
import { BackgroundWork } from '../../common/background-work.js';
import { keyOf } from '../../execution/script.js';
import type { Skip, TickArbiter } from '../triggers/schedule-trigger.js';
import type { Broker } from './broker.js';
import type { Locks } from './locks.js';

/** Longer than any two replicas' clocks should differ. */
const REMEMBERED_MS = 10 * 60_000;
const CLEAN_EVERY_MS = 60_000;
const CLEANED_AT_ONCE = 10_000;

/**
 * Every replica ticks by its own timetable and adds a job named after the script and the instant. BullMQ keeps only the
 * first job of an id, and its sender runs the tick. So the broker holds no schedule that could go stale, and a tick
 * never goes to a replica that lacks the script.
 */
export class SharedTicks implements TickArbiter {
  private readonly pending = new BackgroundWork();
  private readonly queue: string;
  private cleanedAt = 0;

  constructor(
    private readonly broker: Broker,
    private readonly locks: Locks,
  ) {
    this.queue = broker.ownName('ticks');
  }

  /** Connects ahead of the first tick. */
  start(): void {
    this.broker.use(this.queue, async () => {}).catch(this.broker.report);
  }

  async share(script: string, dueAt: number, run: () => Promise<unknown>, skip: Skip): Promise<void> {
    const lock = `tick ${keyOf(script)}`;
    let going: Promise<unknown> | undefined;
    await this.pending.add(async () => {
      try {
        if (!(await this.win(script, dueAt))) return;
      } catch (error) {
        this.broker.report(error);
        return skip("the cluster's broker cannot be reached", true);
      }
      // Triggers go on while the store is down.
      const isLocked = await this.locks.tryLock(lock).catch(() => undefined);
      if (isLocked === false) return skip('the previous one is still running');
      going = run().finally(() => isLocked && void this.locks.unlock(lock));
    });
    await going;
  }

  /** Resolves when each tick that this replica has won is in the pipeline. */
  settled(): Promise<void> {
    return this.pending.settled();
  }

  private win(script: string, dueAt: number): Promise<boolean> {
    const jobId = `${createHash('sha256').update(keyOf(script)).digest('hex').slice(0, 32)}-${dueAt}`;
    const sender = randomUUID();
    return this.broker.use(this.queue, async (queue) => {
      await queue.add('tick', { sender }, { jobId });
      const isMine = (await queue.getJob(jobId))?.data.sender === sender;
      if (isMine && Date.now() - this.cleanedAt > CLEAN_EVERY_MS) {
        this.cleanedAt = Date.now();
        queue.clean(REMEMBERED_MS, CLEANED_AT_ONCE, 'wait').catch(this.broker.report);
      }
      return isMine;
    });
  }
}
