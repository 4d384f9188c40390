import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { onTestFinished, vi } from 'vitest';
import { storeSettings } from '../../lib/options/store-option.js';
import { Store } from '../../lib/store/store.js';

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'fluid-store-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const sqlite = async () => ({ type: 'better-sqlite3', database: join(tempFolder(), 'data', 'store.sqlite') });

export async function openStore(options, retention?): Promise<any> {
  const store = new Store(storeSettings({ store: options, retention })!, { warn: vi.fn() } as any);
  onTestFinished(() => store.close());
  await store.open();
  return store;
}

/** A connection that is not the store's. */
export async function outsider(options) {
  const dataSource = await new DataSource(options).initialize();
  onTestFinished(() => dataSource.destroy());
  return dataSource;
}

export const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();

export const aRun = (fields = {}): any => ({
  id: randomUUID(),
  action: 'run',
  script: 'Report',
  revision: 'r1',
  trigger: 'http',
  caller: { name: 'admin', roles: ['script-admin'] },
  reason: null,
  approvedBy: null,
  dryRun: false,
  status: 'succeeded',
  error: null,
  progress: null,
  createdAt: daysAgo(0),
  startedAt: null,
  finishedAt: null,
  params: {},
  result: null,
  resultCut: false,
  changes: null,
  coverage: null,
  warnings: [],
  source: null,
  logs: [],
  ...fields,
});

export const aLine = (seq, message = `line ${seq}`) => ({ seq, time: daysAgo(0), level: 'log', message });
export const anEntry = (fields = {}) => ({ actor: 'admin', action: 'run', outcome: 'allowed', ...fields });

/** Follows `next` to the end. */
export async function everyItem(readPage) {
  const items: any[] = [];
  for (let cursor; ;) {
    const page = await readPage(cursor);
    items.push(...page.items);
    if (!(cursor = page.next)) return items;
  }
}

/** Another process, which holds a once-mark and keeps storing copies of `run`. It reports each that is committed. */
export async function busyReplica(options, run) {
  const settings = JSON.stringify([storeSettings({ store: options }), run]);
  const child = fork(new URL('fixtures/replica.mjs', import.meta.url), [settings], { execArgv: [] });
  const ended = once(child, 'close');
  const kill = async () => void (child.kill('SIGKILL'), await ended);
  onTestFinished(kill);
  const acknowledged: string[] = [];
  child.on('message', (id: string) => acknowledged.push(id));
  await vi.waitUntil(() => acknowledged.length >= 10, { timeout: 20_000 });
  return { acknowledged, kill };
}
