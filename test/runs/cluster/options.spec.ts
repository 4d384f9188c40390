import { Cluster, Redis } from 'ioredis';
import pg from 'pg';
import { expect, test } from 'vitest';
import { boot } from '../../support/app.js';

const store = { type: 'better-sqlite3', database: ':memory:' };

test.each([
  [{ cluster: { name: 'shop', redis: {} } }, /`cluster` needs the option `store`/],
  [{ store, cluster: { redis: {} } }, /`cluster.name` is missing/],
  [{ store, cluster: { name: 'a:b', redis: {} } }, /`cluster.name` must be/],
  [{ store, cluster: { name: 'shop', redis: {}, postgres: {} } }, /exactly one of redis and postgres/],
  [{ store, cluster: { name: 'shop', redis: { keyPrefix: 'a:' } } }, /keyPrefix.*Use `cluster.prefix`/],
  [{ store, cluster: { name: 'shop', redis: 'redis://127.0.0.1:1?keyPrefix=a' } }, /keyPrefix.*Use `cluster.prefix`/],
  [{ store, cluster: { name: 'shop', redis: {}, prefix: 'a b' } }, /`cluster.prefix` must be/],
  [{ store, cluster: { name: 'shop', postgres: {}, prefix: 'a' } }, /`cluster.prefix` is for Redis.*`schema`/],
  [{ shutdownGrace: 'none' }, /`shutdownGrace` must be/],
])('%j stops the boot', async (options, message) => {
  await expect(boot({ options })).rejects.toThrow(message);
});

test.each([
  ['Redis', { redis: new Redis({ lazyConnect: true }) }],
  ['Cluster', { redis: new Cluster([], { lazyConnect: true }) }],
  ['Pool', { postgres: new pg.Pool() }],
])('a %s in place of options stops the boot', async (_name, broker) => {
  const options = { store, cluster: { name: 'shop', ...broker } };
  await expect(boot({ options })).rejects.toThrow(/is a client.*Give the URL or the options/);
});

test.each([
  ['@MessageDriven("queue/orders") Order order', /@MessageDriven needs the option `cluster`/],
  ['@MessageDriven("a:b")', /without ":"/],
  ['@MessageDriven("a", concurrency = 0)', /from 1 to/],
  ['@Schedule("@daily", scope = HOST)', /CLUSTER or NODE/],
])('%s does not load on one machine', async (header, message) => {
  await expect(boot({ app: { 'a.js': `/** ${header} */` } })).rejects.toThrow(message);
});
