import { expect, test } from 'vitest';
import { boot } from '../../support/app.js';

const store = { type: 'better-sqlite3', database: ':memory:' };

test.each([
  [{ cluster: { name: 'shop', redis: {} } }, /`cluster` needs the option `store`/],
  [{ store, cluster: { redis: {} } }, /`cluster.name` is missing/],
  [{ store, cluster: { name: 'a:b', redis: {} } }, /`cluster.name` must be/],
  [{ store, cluster: { name: 'shop', redis: {}, postgres: {} } }, /exactly one of redis and postgres/],
  [{ shutdownGrace: 'none' }, /`shutdownGrace` must be/],
])('%j stops the boot', async (options, message) => {
  await expect(boot({ options })).rejects.toThrow(message);
});

test.each([
  ['@MessageDriven("queue/orders") Order order', /@MessageDriven needs the option `cluster`/],
  ['@MessageDriven("a:b")', /without ":"/],
  ['@MessageDriven("a", concurrency = 0)', /from 1 to/],
  ['@Schedule("@daily", scope = HOST)', /CLUSTER or NODE/],
])('%s does not load on one machine', async (header, message) => {
  await expect(boot({ app: { 'a.js': `/** ${header} */` } })).rejects.toThrow(message);
});
