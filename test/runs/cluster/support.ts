import { randomUUID } from 'node:crypto';
import { createPostgresBackend, Queue, Worker } from 'bullmq';
import { inject, onTestFinished } from 'vitest';
import { freshDatabase } from '../../servers/databases.js';
import { HOST } from '../../servers/server.mjs';
import { bootHttp } from '../../support/http.js';

export const BACK_ENDS = ['redis', 'postgres'] as const;

/** The options that the replicas of a new app share. `port` is that of a broker of the test's own. */
export async function clusterOptions(backEnd, port = (inject as any)('ports')[backEnd]) {
  const name = `app-${randomUUID()}`;
  const store = await freshDatabase('postgres');
  if (backEnd === 'redis') return { store, cluster: { name, redis: { host: HOST, port } } };
  const { username, database } = await freshDatabase('postgres', port);
  return { store, cluster: { name, postgres: { host: HOST, port, user: username, database } } };
}

/** `replica` boots one more app in this process, as `bootHttp` does. */
export async function newCluster(backEnd, port?) {
  const shared = await clusterOptions(backEnd, port);
  const replica = (settings: any = {}) => bootHttp({ ...settings, options: { ...shared, ...settings.options } });
  return { ...shared, replica };
}

export function plainQueue(name, { redis, postgres, prefix = 'bull' }: any) {
  const queue = redis
    ? new Queue(name, { connection: redis, prefix })
    : new Queue(name, { connection: { ...postgres, migrate: true } }, createPostgresBackend);
  onTestFinished(() => queue.close());
  return queue;
}

export function plainWorker(name, { redis, postgres }: any, processor, options = {}) {
  const worker = redis
    ? new Worker(name, processor, { ...options, connection: redis })
    : new Worker(name, processor, { ...options, connection: { ...postgres, migrate: true } }, createPostgresBackend);
  onTestFinished(() => worker.close());
  return worker;
}

export const SOON = { timeout: 30_000, interval: 100 };
