import type { Logger } from '@nestjs/common';
import type { Pipeline } from '../../execution/pipeline.js';
import type { Registry } from '../../execution/registry.js';
import type { Replica } from '../../store/heartbeat.js';
import type { Store } from '../../store/store.js';
import type { Tasks } from '../tasks/tasks.js';
import { Broker, type Consumer } from './broker.js';
import { Locks } from './locks.js';
import { MessageTrigger } from './message-trigger.js';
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

interface ClusterParts {
  registry: Registry;
  pipeline: Pipeline;
  store: Store;
  tasks: Tasks;
  logger: Logger;
}

/** What the option `cluster` adds. The broker carries work, and the store holds what is true. */
export class Cluster {
  readonly ticks: SharedTicks;
  readonly outbox: Outbox;
  private readonly broker: Broker;
  private readonly locks: Locks;
  private readonly messages: MessageTrigger;
  private runs: Consumer | undefined;

  constructor(
    options: ClusterOptions,
    private readonly parts: ClusterParts,
  ) {
    const { registry, pipeline, store, logger } = parts;
    const broker = (this.broker = new Broker(options, logger));
    const locks = (this.locks = new Locks(store));
    this.ticks = new SharedTicks(broker, locks);
    this.outbox = new Outbox(broker, pipeline.transactions, logger);
    this.messages = new MessageTrigger(registry, pipeline, broker);
    pipeline.holdSingleton = (run, work): Promise<unknown> => locks.holdSingleton(run, work);
  }

  async open(): Promise<void> {
    const { broker } = this;
    await broker.open();
    this.parts.tasks.dispatch = (id): Promise<unknown> =>
      broker.use(broker.ownName('runs'), (queue) => queue.add('run', { id }, NOT_KEPT));
  }

  /** Takes background runs and the jobs of `@MessageDriven` scripts. */
  startTaking(): void {
    const { broker, parts } = this;
    const options = { concurrency: RUNS_TAKEN_AT_ONCE };
    this.runs = broker.consume(broker.ownName('runs'), (job) => parts.tasks.take(String(job.data.id)), options);
    this.messages.start();
  }

  stopTaking(): void {
    this.runs?.stopTaking();
    this.messages.stopTaking();
  }

  async status(): Promise<ClusterStatus> {
    const { store, registry } = this.parts;
    const [replicas, queues] = await Promise.all([store.replicas(), queueStatuses(registry, this.broker)]);
    return { replicas, queues };
  }

  async close(): Promise<void> {
    await Promise.all([this.outbox.close(), this.locks.close()]);
    await this.broker.close();
  }
}
