import type { Logger } from '@nestjs/common';
import type { Transactions } from '../../database/transactions.js';
import type { Registry } from '../../execution/registry.js';
import type { Replica } from '../../store/heartbeat.js';
import type { Store } from '../../store/store.js';
import type { RunQueue } from '../tasks/tasks.js';
import { Broker, type Consumer } from './broker.js';
import { Locks } from './locks.js';
import { Outbox } from './outbox.js';
import { queueStatuses, type QueueStatus } from './queue-status.js';
import type { ClusterOptions } from './settings.js';
import { SharedTicks } from './shared-ticks.js';

const RUNS_TAKEN_AT_ONCE = 4;
const NOT_KEPT = { removeOnComplete: true, removeOnFail: true };

export interface ClusterStatus {
  replicas: Replica[];
  queues: QueueStatus[];
}

/** What the option `cluster` adds. The broker only delivers jobs: runs, locks and scripts are kept in the store. */
export class Cluster implements RunQueue {
  readonly broker: Broker;
  readonly locks: Locks;
  readonly ticks: SharedTicks;
  readonly outbox: Outbox;

  constructor(
    options: ClusterOptions,
    private readonly store: Store,
    private readonly registry: Registry,
    transactions: Transactions,
    logger: Logger,
  ) {
    this.broker = new Broker(options, logger);
    this.locks = new Locks(store);
    this.ticks = new SharedTicks(this.broker, this.locks);
    this.outbox = new Outbox(this.broker, transactions, logger);
  }

  offer(id: string): Promise<unknown> {
    return this.broker.use(this.broker.ownName('runs'), (queue) => queue.add('run', { id }, NOT_KEPT));
  }

  /** Calls `take` with this replica's share of the offered runs. */
  consumeRuns(take: (id: string) => Promise<void>): Consumer {
    const options = { concurrency: RUNS_TAKEN_AT_ONCE };
    return this.broker.consume(this.broker.ownName('runs'), (job) => take(String(job.data.id)), options);
  }

  async status(): Promise<ClusterStatus> {
    const [replicas, queues] = await Promise.all([this.store.replicas(), queueStatuses(this.registry, this.broker)]);
    return { replicas, queues };
  }

  async close(): Promise<void> {
    await Promise.all([this.outbox.close(), this.locks.close()]);
    await this.broker.close();
  }
}
