import type * as BullMq from 'bullmq';
import type { Processor, Queue, Worker, WorkerOptions } from 'bullmq';
import { loadOptionalPeer } from '../../script/injection/imports/optional-peer.js';
import type { ClusterOptions } from './settings.js';

const PURPOSE = 'The option `cluster`';
const CONNECT_TIMEOUT_MS = 5000;

export type ConsumerOptions = Omit<WorkerOptions, 'connection'>;

/** Makes BullMQ's objects on Redis or on PostgreSQL. */
export interface BackEnd {
  readonly bullmq: typeof BullMq;
  queue(name: string): Queue;
  worker(name: string, processor: Processor, options: ConsumerOptions): Worker;
}

export async function loadBackEnd({ redis, postgres }: ClusterOptions): Promise<BackEnd> {
  const bullmq = await loadOptionalPeer<typeof BullMq>('bullmq', PURPOSE);
  await loadOptionalPeer(redis ? 'ioredis' : 'pg', PURPOSE);
  if (redis) {
    const connection = typeof redis === 'string' ? { url: redis } : redis;
    return {
      bullmq,
      // A send must fail while Redis is down, and not be held in memory to arrive at some later time.
      queue: (name) => new bullmq.Queue(name, { connection: { ...connection, enableOfflineQueue: false } }),
      worker: (name, processor, options) => new bullmq.Worker(name, processor, { ...options, connection }),
    };
  }
  const given = typeof postgres === 'string' ? { connectionString: postgres } : postgres!;
  const migration = 'skipMigrations' in given ? {} : { migrate: true };
  const connection = { max: 2, connectionTimeoutMillis: CONNECT_TIMEOUT_MS, ...migration, ...given };
  const factory = bullmq.createPostgresBackend;
  return {
    bullmq,
    queue: (name) => new bullmq.Queue(name, { connection }, factory as never) as Queue,
    worker: (name, processor, options) =>
      new bullmq.Worker(name, processor, { ...options, connection } as never, factory as never) as Worker,
  };
}
