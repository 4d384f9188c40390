import { DataSource } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { sqlite } from '../../database/support.js';
import { boot } from '../../support/app.js';
import { KEY, openDatabase, range, SOON, taskApp } from './walk-support.js';

const ITEM = { name: 'Item', columns: { id: KEY, tenant: { type: 'int' }, visits: { type: 'int', default: 0 } } };
const HEAD = `const items = db.getRepository('Item');
  const visit = ({ id }) => shared.step(id).then(() => items.increment({ id }, 'visits', 1));\n`;

const FILES = {
  '_tally.js': `let sum = 0;
    export function tally(n) { sum += n; }
    export const addTo = (list, n) => list.push(n);
    export const walk = (source, fn) => $RUN.each(source, fn);`,
  'other.js': 'await $RUN.each([1, 2], () => {})',
};

/** Twelve items of three tenants. The task fails once at the item `failAt`, and is resumed. */
async function failed(body, failAt) {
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
  const task = await taskApp(db, HEAD + body, shared, FILES);
  await task.start();
  expect(await task.settled()).toMatchObject({ status: 'failed' });
  return { db, task };
}

async function resumed(body, failAt, meanwhile?) {
  const { db, task } = await failed(body, failAt);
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

const walking = (statement) => `await $RUN.each(items, async (item) => { await visit(item); ${statement}; });`;
const COLLECTORS = [
  ['let kept = 0', 'kept += item.id'],
  ['var kept = 0', 'kept++'],
  ['let kept', '[kept] = [item]'],
  ['const kept = new Map()', 'kept.set(item.id, item)'],
  ['const kept = new Set()', 'kept.add(item.id)'],
  ['const kept = {}', 'kept[item.id] = item'],
  ['const kept = {}', '(kept[item.tenant] ??= []).push(item)'],
  ['const kept = {}', 'Object.assign(kept, item)'],
  ['const kept = new Map([[1, []]])', 'const list = kept.get(1); list.push(item)'],
  ['let kept = 0; const count = () => kept++', 'count()'],
  ['const kept = []; function put(list, one) { list.push(one); }', 'put(kept, item)'],
];

describe('a walk whose function changes a variable outside it', () => {
  test.each([
    ...COLLECTORS,
    ['class Sum { n = 0; plus(n) { this.n += n; } } const kept = new Sum()', 'kept.plus(1)'],
    ["import { addTo } from './_tally.js'; const kept = []", 'addTo(kept, 1)'],
  ])('is resumed with a warning when that is only reported: %s; %s', async (declaration, statement) => {
    const { run, visits } = await resumed(
      `${declaration}; ${walking(statement)} $LOG.info('{0}', [kept]); return { kept };`,
      7,
    );
    const warnings = [{ code: 'WALK_COLLECTS', message: expect.stringContaining('"kept"') }];
    expect({ run, visits }).toMatchObject({ ...ONCE_EACH, run: { status: 'succeeded', warnings } });
  });

  test.each([
    ["import { tally } from './_tally.js';" + walking('tally(1)'), 'sum'],
    ['const counter = () => { let n = 0; return () => n++; }; const next = counter();' + walking('next()'), 'n'],
    ["import { walk } from './_tally.js'; let n = 0; await walk(items, (item) => (n++, visit(item)))", 'n'],
    [
      'let n = 0; const walk = (fn) => $RUN.each(items, (item) => fn(item)); await walk((item) => (n++, visit(item)))',
      'n',
    ],
  ])('is found through other functions: %s', async (body, name) => {
    const warnings = [{ code: 'WALK_COLLECTS', message: expect.stringContaining(`"${name}"`) }];
    expect((await resumed(body, 7)).run).toMatchObject({ status: 'succeeded', warnings });
  });

  test.each(COLLECTORS)('is not resumed when other code acts on that: %s; %s', async (declaration, statement) => {
    await expectRefusal(`${declaration}; ${walking(statement)} await shared.step(kept);`, 'changes "kept"');
  });

  test.each([
    ['let n = 0', 'let n = 1; n++; item.visits = n; const own = []; own.push(n)'],
    ['const names = new Map([[1, "a"]]); const options = { a: 1 }', 'String(names.get(1), options); [...names].sort()'],
    ['const gone = db.getRepository("Item")', 'return gone.delete(-1)'],
  ])('is not one with %s; %s', async (declaration, statement) => {
    expect(await resumed(`${declaration}; ${walking(statement)}`, 7)).toMatchObject(ONCE_EACH);
  });

  test('is one that changes the items of an array, if later code acts on that', async () => {
    const body =
      'const rows = await items.find(); await $RUN.each(rows, async (row) => { await visit(row); row.tenant = 9; });';
    expect(await resumed(body + 'rows.length', 7)).toMatchObject(ONCE_EACH);
    await expectRefusal(body + 'await items.save(rows)', 'changes "rows"');
  });

  test('fails at a restart in place of going on, and cannot be paused', async () => {
    const seen = [];
    const body = `const all = []; await $RUN.each([1, 2], (n) => all.push(n), { batchSize: 1, throttle: '1h' }); shared.push(all);`;
    const task = await taskApp(undefined, body, seen);
    await task.start();
    await expect.poll(task.read, SOON).toMatchObject({ progress: { done: 1 } });
    expect((await task.pause()).body.message).toContain('could not be resumed');
    await task.restart();
    expect(await task.settled()).toMatchObject({
      status: 'failed',
      error: { message: expect.stringContaining('"all"') },
    });
    expect(seen).toEqual([]);
  });
});

async function expectRefusal(body, cause) {
  const { task } = await failed(body, 7);
  const before = await task.read();
  expect(before.warnings).toMatchObject([{ code: 'NOT_RESUMABLE', message: expect.stringContaining(cause) }]);
  expect(await task.askToResume()).toMatchObject({ status: 409, body: { message: expect.stringContaining(cause) } });
  expect(await task.read()).toEqual(before);
}

describe('a task that calls a script which walks', () => {
  test.each([
    `await $SCRIPTS.run('other'); await $RUN.each(items, visit);`,
    `await $RUN.each([0], () => {}); await $SCRIPTS.run('other'); await shared.step(7);`,
  ])('is not resumed: %s', async (body) => {
    await expectRefusal(body, 'the script "other"');
  });

  test('is resumed when it does so for each item', async () => {
    expect(await resumed(walking("await $SCRIPTS.run('other')"), 7)).toMatchObject(ONCE_EACH);
  });
});
