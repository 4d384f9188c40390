import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '@nestjs/common';
import type { Processor, Queue, Worker } from 'bullmq';
import { outsideDryRuns } from '../../database/drivers/context.js';
import { within } from '../../common/within.js';
import { BrokerError, InvalidOptionsError, messageOf } from '../../common/errors.js';
import { ThrottledLog } from '../../common/throttled-log.js';
import { inRootContext } from '../../common/root-context.js';
import { loadOptionalPeer } from '../../script/injection/imports/optional-peer.js';
import { noAnswer, TIMEOUT_MS, type BackEnd, type BullMqModule, type ConsumerOptions } from './back-end.js';
import { postgresBackEnd } from './postgres-back-end.js';
import { redisBackEnd, type IoRedisModule } from './redis-back-end.js';
import type { ClusterOptions } from './settings.js';

const PURPOSE = 'The option `cluster`';
const RETRY_MS = 1000;
/** Node's network errors, and PostgreSQL's classes for connections, resources and shutdowns. */
const CONNECTION_CODE = /^(E[A-Z_]+|(08|53|57)\w{3})$/;
const CONNECTION_WORDS =
  /no answer in|stream isn't writeable|connection|max retries|timeout|cluster isn't ready|^(LOADING|CLUSTERDOWN)/i;

type Work<T> = (queue: Queue, backEnd: BackEnd) => Promise<T>;

export interface Consumer {
  /** Jobs that have begun go on. */
  stopTaking(): void;
  /** Lets those jobs finish, however long they take, and then closes. */
  retire(): void;
  close(): Promise<void>;
}

/** The app's BullMQ queues and workers. Nothing here waits for long on a broker that is down. */
export class Broker {
  private packages: { bullmq: BullMqModule; driver: unknown } | undefined;
  private backEnd: BackEnd | undefined;
  private connecting: Promise<BackEnd> | undefined;
  private readonly queues = new Map<string, Queue>();
  private readonly consumers = new Set<Consumer>();
  private readonly closing = new AbortController();
  private readonly faults: ThrottledLog;
  /** Apart, so that the outage before it does not hide a fault of the set-up. */
  private readonly setUpFaults: ThrottledLog;

  constructor(
    private readonly options: ClusterOptions,
    logger: Logger,
  ) {
    this.faults = new ThrottledLog(logger);
    this.setUpFaults = new ThrottledLog(logger);
  }

  get bullmq(): BullMqModule {
    return this.packages!.bullmq;
  }

  /** Rejects for a set-up that cannot work, but not for a broker that is down. */
  async open(): Promise<void> {
    this.packages ??= {
      bullmq: await loadOptionalPeer<BullMqModule>('bullmq', PURPOSE),
      driver: await loadOptionalPeer(this.options.redis ? 'ioredis' : 'pg', PURPOSE),
    };
    await this.connect().catch((error: unknown) => {
      if (error instanceof InvalidOptionsError) throw error;
      this.report(error);
    });
  }

  /** The name of one of the module's own queues, which no other app on the broker shares. */
  ownName(purpose: string): string {
    return `fluid-script.${this.options.name}.${purpose}`;
  }

  /** Rejects with a `BrokerError` when the queue cannot be reached or does not answer in time. */
  use<T>(name: string, work: Work<T>, timeoutMs: number = TIMEOUT_MS): Promise<T> {
    return outsideDryRuns(() => this.useQueue(name, work, timeoutMs));
  }

  private async useQueue<T>(name: string, work: Work<T>, timeoutMs: number): Promise<T> {
    if (!this.backEnd && !this.closing.signal.aborted) {
      await this.connect().catch((cause: unknown) => {
        throw unreachable(cause);
      });
    }
    if (this.closing.signal.aborted) throw new BrokerError('The app is closing, and has left its broker.');
    const queue = this.queues.get(name) ?? this.addQueue(name);
    try {
      await within(TIMEOUT_MS, queue.waitUntilReady(), noAnswer);
    } catch (cause) {
      // On PostgreSQL, a queue whose first connection failed never tries again.
      if (this.queues.get(name) === queue) this.queues.delete(name);
      void this.release(queue);
      throw unreachable(cause);
    }
    return within(timeoutMs, work(queue, this.backEnd!), () => noAnswer(timeoutMs)).catch((error: unknown) => {
      throw isConnectionFault(error) ? unreachable(error) : error;
    });
  }

  /** Starts a worker as soon as the broker can be reached. */
  consume(name: string, processor: Processor, options: ConsumerOptions): Consumer {
    let worker: Worker | undefined;
    const stopped = new AbortController();
    const signal = AbortSignal.any([stopped.signal, this.closing.signal]);
    const stopTaking = (): void => {
      stopped.abort();
      worker?.pause(true).catch(this.report);
    };
    const close = async (): Promise<void> => {
      stopped.abort();
      if (this.consumers.delete(consumer) && worker) await this.release(worker);
    };
    const retire = (): void => {
      stopped.abort();
      void (worker?.close() ?? Promise.resolve()).catch(this.report).then(() => this.consumers.delete(consumer));
    };
    const consumer = { stopTaking, retire, close };
    this.consumers.add(consumer);
    const make = (): Worker => (worker = this.backEnd!.worker(name, processor, { ...options, autorun: false }));
    // Jobs run in the context in which their worker was started.
    void inRootContext(() => this.runWorker(name, make, signal));
    return consumer;
  }

  /** Logs a fault of the broker, at a bounded rate. */
  readonly report = (error: unknown): void => {
    if (this.closing.signal.aborted) return;
    const { message, cause } = error instanceof BrokerError ? error : unreachable(error);
    (cause instanceof InvalidOptionsError ? this.setUpFaults : this.faults).error(message);
  };

  async close(): Promise<void> {
    await Promise.all([...this.consumers].map((consumer) => consumer.close()));
    this.closing.abort();
    await Promise.all([...this.queues.values()].map((queue) => this.release(queue)));
    this.queues.clear();
  }

  /** Checks the server, until that has worked once. Each queue and worker then connects by itself. */
  private async connect(): Promise<void> {
    const { bullmq, driver } = this.packages!;
    const { redis, postgres, prefix } = this.options;
    this.backEnd ??= await (this.connecting ??= (
      redis ? redisBackEnd(bullmq, driver as IoRedisModule, redis, prefix) : postgresBackEnd(bullmq, postgres!)
    ).finally(() => (this.connecting = undefined)));
  }

  private addQueue(name: string): Queue {
    const queue = this.backEnd!.queue(name).on('error', this.report);
    this.queues.set(name, queue);
    return queue;
  }

  /** On PostgreSQL, a worker that runs although its first connection has failed spins, and freezes the process. */
  private async runWorker(name: string, make: () => Worker, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      let worker: Worker | undefined;
      try {
        await this.use(name, async () => {});
        if (signal.aborted) return;
        worker = make().on('error', this.report);
        await within(TIMEOUT_MS, worker.waitUntilReady(), noAnswer);
        return signal.aborted ? undefined : await worker.run();
      } catch (error) {
        this.report(error);
        if (worker) await this.release(worker);
        await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
      }
    }
  }

  private async release(connected: Queue | Worker): Promise<void> {
    await within(TIMEOUT_MS, connected.close(), noAnswer).catch(() => void connected.disconnect().catch(() => {}));
  }
}

function isConnectionFault(error: unknown): boolean {
  return CONNECTION_CODE.test(String(Object(error).code)) || CONNECTION_WORDS.test(messageOf(error));
}

function unreachable(cause: unknown): BrokerError {
  if (cause instanceof InvalidOptionsError) return new BrokerError(cause.message, { cause });
  const why = messageOf(cause) || (cause as { code?: string }).code;
  return new BrokerError(`The cluster's broker cannot be used: ${why}. Check the server and the option \`cluster\`.`, {
    cause,
  });
}
