import { isRecord } from '../common/results/shapes.js';
import { isText, must } from '../common/validation.js';
import type { FluidScriptOptions } from './options.js';
import { refuse, shape } from './rules.js';

const connection = must('a URL or an object of connection options', (value) => isText(value) || isRecord(value));
const name = must('up to 60 letters, digits, "-" and "_"', (value) => isText(value) && /^[\w-]{1,60}$/.test(value));
const prefix = must('text without spaces, such as "{shop}"', (value) => isText(value) && /^[!-~]+$/.test(value));

export const clusterRule = shape({ name, redis: connection, postgres: connection, prefix }, ['name'], (value, path) => {
  const { redis, postgres } = value;
  if ((redis === undefined) === (postgres === undefined)) refuse(path, 'must have exactly one of redis and postgres.');
  if (isClient(redis ?? postgres)) {
    refuse(
      `${path}.${redis ? 'redis' : 'postgres'}`,
      'is a client, but each queue makes its own. Give the URL or the options that the client was made with.',
    );
  }
  if (hasKeyPrefix(redis))
    refuse(`${path}.redis`, 'has a keyPrefix, with which BullMQ cannot work. Use `cluster.prefix` in its place.');
  if (postgres && value.prefix)
    refuse(`${path}.prefix`, 'is for Redis. On PostgreSQL, set `schema` in the options of `cluster.postgres`.');
});

/** Of ioredis, node-redis, pg or TypeORM. */
function isClient(value: unknown): boolean {
  return isRecord(value) && typeof (value.connect ?? value.query) === 'function';
}

function hasKeyPrefix(redis: unknown): boolean {
  if (isRecord(redis)) return Boolean(redis.keyPrefix) || hasKeyPrefix(redis.url);
  return isText(redis) && /[?&]keyPrefix=[^&]/.test(redis);
}

export function assertSharedStore({ cluster, store }: FluidScriptOptions): void {
  if (cluster && !store) {
    refuse('cluster', 'needs the option `store`. Give every replica the same PostgreSQL or MariaDB database there.');
  }
}
