import { join } from 'node:path';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { expect, test } from 'vitest';
import { Note, sqlite } from '../../database/support.js';
import { aRun, openStore } from '../../store/support.js';
import { tempFolder } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';

const SOON = { timeout: 15_000 };
const sharing = (seen) => [{ provide: 'SEEN', useValue: seen }];

test('a loop of walks skips nothing when its own list has shrunk and its cut-off has moved', async () => {
  const seen = Object.assign([] as number[], { labels: ['a', 'b', 'c'], restAt: 'b' });
  const task = `/** @Inject Repository<Note> notes @Inject("SEEN") Seen seen */
    for (const label of [...seen.labels]) {
      const query = notes.createQueryBuilder('n').where('n.label LIKE :like', { like: label + '%' }).andWhere(':now IS NOT NULL', { now: new Date() });
      await $RUN.each(query, ({ id }) => seen.push(id), { batchSize: 1, throttle: label === seen.restAt ? '1h' : 0 });
      seen.labels.shift();
    }`;
  const imports = [TypeOrmModule.forRoot({ ...(await sqlite()), entities: [Note], synchronize: true } as any)];
  const { app, call } = await bootHttp({ imports, app: { 'task.js': task }, providers: sharing(seen) });
  await app.get(DataSource).manager.insert(
    Note,
    [...'acbcba'].map((label, index) => ({ id: index + 1, label: label + index })),
  );
  const { id } = (await call('admin', 'POST', 'api/scripts/task/runs', { wait: false })).body;
  await expect.poll(() => [...seen], SOON).toEqual([1, 6, 3]);
  await call('admin', 'POST', `api/runs/${id}/pause`, {});
  seen.restAt = '';
  await call('admin', 'POST', `api/runs/${id}/resume`, {});
  await expect.poll(async () => (await call('admin', 'GET', `api/runs/${id}`)).body.status, SOON).toBe('succeeded');
  expect([...seen]).toEqual([1, 6, 3, 5, 2, 4]);
});

test('a scheduled task that goes on after a restart is not overlapped by the next tick', async () => {
  const seen: number[] = [];
  const settings = {
    app: {
      'task.js': `/** @Schedule("* * * * * *") @Inject("SEEN") Seen seen */
        $RUN.each([1, 2, 3], (n) => seen.push(n), { batchSize: 1, throttle: '1h' })`,
    },
    options: { store: { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') } },
    providers: sharing(seen),
  };
  const before = await bootHttp(settings);
  await expect.poll(() => seen, SOON).toEqual([1]);
  await before.close();
  const { logs } = await bootHttp(settings);
  await expect
    .poll(() => logs.filter(({ message }) => message.includes('a task that has not ended')), SOON)
    .not.toEqual([]);
  expect(seen).toEqual([1, 2]);
});

test('a process that was taken for dead cannot write to a task that another has taken', async () => {
  const options = { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') };
  const [stale, current] = [await openStore(options), await openStore(options)];
  const { id } = aRun();
  await stale.write({ newRuns: [aRun({ id, status: 'running', resumable: true })] });
  await stale.tasks.add(id, {});
  await stale.tasks.release(id, 'requeue');
  await current.tasks.take(id);
  for (const status of ['running', 'failed']) await stale.write({ runUpdates: [{ id, status, resumable: true }] });
  expect(await stale.tasks.saveCheckpoint(id, {})).toBe(false);
  expect(await current.run(id)).toMatchObject({ status: 'queued' });
});
