import { DataSource } from 'typeorm';
import { expect, test } from 'vitest';
import { sqlite } from '../../database/support.js';
import { boot } from '../../support/app.js';
import { KEY, openDatabase, range, taskApp } from './walk-support.js';

const ITEM = { name: 'Item', columns: { id: KEY, tenant: { type: 'int' }, visits: { type: 'int', default: 0 } } };
const HEAD = `const items = db.getRepository('Item');
  const visit = ({ id }) => shared.step(id).then(() => items.increment({ id }, 'visits', 1));\n`;

/** Twelve items of three tenants. The task fails once at the item `failAt`, and is resumed. */
async function resumed(body, failAt, meanwhile?) {
  const db = await openDatabase(await sqlite(), ITEM);
  await db.manager.insert(
    'Item',
    range(12).map((id) => ({ id, tenant: id % 3 })),
  );
  const shared = {
    hasFailed: false,
    atomically: (work) => db.transaction(work),
    step: async (id) => id === failAt && !shared.hasFailed && shared.fail(),
    fail() {
      shared.hasFailed = true;
      throw new Error('No');
    },
  };
  const task = await taskApp(db, HEAD + body, shared);
  await task.start();
  expect(await task.settled()).toMatchObject({ status: 'failed' });
  await meanwhile?.(db);
  await task.resume();
  const run = await task.settled();
  return { run, visits: (await db.query('SELECT visits FROM item')).map(({ visits }) => visits).join('') };
}

const ONCE_EACH = { run: { status: 'succeeded', warnings: [] }, visits: '1'.repeat(12) };

test('goes on after a deploy has changed the columns of its entity', async () => {
  const reorder = (db) => void db.getMetadata('Item').columns.reverse();
  expect(await resumed('await $RUN.each(items, visit, { batchSize: 2 })', 7, reorder)).toMatchObject(ONCE_EACH);
});

test.each(['', ', name: `t${tenant}`'])('repeats nothing of walks that were started together%s', async (name) => {
  const body = `await Promise.all([0, 1, 2].map((tenant) => $RUN.each(items, visit, { where: { tenant }, batchSize: 2${name} })))`;
  expect(await resumed(body, 7)).toMatchObject(ONCE_EACH);
});

test.each(['db.transaction', 'shared.atomically'])(
  'counts nothing that %s rolled back, and all that it committed',
  async (begin) => {
    const body = `await $RUN.each([0], () => {});
    for (const tenant of [0, 1, 2]) {
      const rows = await items.findBy({ tenant });
      await ${begin}(() => $RUN.each(rows, visit, { batchSize: 1, name: 't' + tenant }));
    }`;
    expect(await resumed(body, 7)).toMatchObject(ONCE_EACH);
  },
);

test.each([
  ['// Once for each run.\n$LOG.info("each one"); $RUN.id', false],
  ['const { each } = { each: () => 1 }; each()', false],
  ['const run = $RUN; await run.each([1], () => {})', true],
])('patches the data source only for a script that may walk: %s', async (body, isPatched) => {
  const db = await openDatabase(await sqlite(), ITEM);
  const { createQueryRunner } = db;
  const app = { 'task.js': body };
  const { scripts } = await boot({ app, providers: [{ provide: DataSource, useValue: db }] });
  await scripts.run('task');
  expect(db.createQueryRunner !== createQueryRunner).toBe(isPatched);
});

test('fails when it never goes back to the walk that it stopped in', async () => {
  const { run } = await resumed("if (shared.hasFailed) return; await $RUN.each(items, visit, { name: 'all' })", 7);
  expect(run).toMatchObject({ status: 'failed', error: { message: expect.stringMatching(/"all".* after 6 items/) } });
});

test('warns that a list lacks the items from before the stop', async () => {
  const { run } = await resumed(
    'const ids = []; await $RUN.each(items, async (item) => { await visit(item); ids.push(item.id); })',
    7,
  );
  expect(run.warnings).toMatchObject([{ code: 'WALK_COLLECTS' }]);
});
