import type { BackendFactory, QueueOptions } from 'bullmq';
import type * as IoRedis from 'ioredis';
import type { Redis, RedisOptions } from 'ioredis';
import { messageOf } from '../../common/errors.js';
import { within } from '../../common/within.js';
import { cannotWork, noAnswer, TIMEOUT_MS, type BackEnd, type BullMqModule } from './back-end.js';

export type IoRedisModule = Pick<typeof IoRedis, 'Cluster'> & { default: typeof Redis };
type Connection = { url?: string };
/** A lone node is in cluster mode but does not know its own address, which ioredis's `Cluster` needs. */
type Mode = 'standalone' | 'cluster' | 'lone node';

/** In cluster mode, keys with the same text in braces are kept together, as those of one queue must be. */
const HASH_TAG = /^[^{]*\{[^}]+\}/;
/** A send must fail when its connection does. By default, ioredis would hold it or repeat it. */
const SEND_ONCE = { enableOfflineQueue: false, maxRetriesPerRequest: 0 };

/** Asks the server what kind it is, so it rejects while that is down. */
export async function redisBackEnd(
  bullmq: BullMqModule,
  ioredis: IoRedisModule,
  given: string | object,
  prefix: string | undefined,
): Promise<BackEnd> {
  const connection: Connection = typeof given === 'string' ? { url: given } : given;
  const { url, ...options } = connection;
  const once = { ...options, lazyConnect: true, retryStrategy: null };
  const client = url ? new ioredis.default(url, once) : new ioredis.default(once);
  const mode = await within(TIMEOUT_MS, modeOf(client), noAnswer).finally(() => client.disconnect());
  const { host, port, db, username, password, tls } = client.options;
  if (mode !== 'standalone') assertFitsClusterMode(db, prefix);
  const prefixOf = (name: string): string =>
    prefix ?? (mode === 'standalone' || HASH_TAG.test(name) ? 'bull' : '{bull}');
  if (mode === 'cluster')
    return clusterBackEnd(bullmq, ioredis, { ...options, host, port, username, password, tls }, prefixOf);
  return {
    queue: (name) => new bullmq.Queue(name, { prefix: prefixOf(name), connection: { ...connection, ...SEND_ONCE } }),
    worker: (name, processor, settings) =>
      new bullmq.Worker(name, processor, { ...settings, prefix: prefixOf(name), connection }),
  };
}

async function modeOf(client: Redis): Promise<Mode> {
  // `connect` rejects with "Connection is closed", whatever the cause.
  let cause: unknown;
  client.on('error', (error) => (cause = error));
  try {
    await client.connect();
    if (!(await client.info()).includes('cluster_enabled:1')) return 'standalone';
    const [range] = await client.cluster('SLOTS');
    if (!range) throw new Error('Redis is in cluster mode, and no node has slots');
    return range[2]?.[0] ? 'cluster' : 'lone node';
  } catch (error) {
    if (/^NOPERM.*'info'/.test(messageOf(error))) return 'standalone';
    cause ??= error;
    if (/^(NOAUTH|WRONGPASS)/.test(messageOf(cause))) throw cannotWork('redis', cause, 'Check its user and password.');
    throw cause;
  }
}

function assertFitsClusterMode(db: number | undefined, prefix: string | undefined): void {
  if (db) throw cannotWork('redis', 'Redis is in cluster mode, which has only database 0', 'Remove the number.');
  if (prefix !== undefined && !HASH_TAG.test(prefix))
    throw cannotWork('prefix', 'Redis is in cluster mode', `Put it in braces: "{${prefix.replace(/[{}]/g, '')}}".`);
}

function clusterBackEnd(
  bullmq: BullMqModule,
  ioredis: IoRedisModule,
  { host, port, ...redisOptions }: RedisOptions,
  prefixOf: (name: string) => string,
): BackEnd {
  const settingsFor = (name: string, more?: IoRedis.ClusterOptions): QueueOptions => ({
    prefix: prefixOf(name),
    connection: new ioredis.Cluster([{ host, port }], {
      redisOptions,
      lazyConnect: true,
      // A certificate is for the host's name, which ioredis would replace with its address.
      dnsLookup: (hostname, found) => found(null, hostname),
      ...more,
    }),
  });
  // BullMQ never closes a client that it is given. With `blocking`, it connects a copy and closes that.
  const factory: BackendFactory = (name, options, more) =>
    bullmq.createRedisBackend(name, options, { ...more, blocking: true });
  const sendOnce = { enableOfflineQueue: false, retryDelayOnFailover: 0 };
  return {
    queue: (name) => new bullmq.Queue(name, settingsFor(name, sendOnce), factory as never),
    worker: (name, processor, options) =>
      new bullmq.Worker(name, processor, { ...options, ...settingsFor(name) }, factory as never),
  };
}
