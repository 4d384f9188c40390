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
    export const walk = (source, fn) => $RUN.each(source, fn);
    export const wrapped = (source, fn) => $RUN.each(source, async (item) => { await fn(item); });
    export const counter = () => { let n = 0; return () => n++; };
    export class Writer { rows = []; write(row) { this.rows.push(row); } }
    export function batcher() { const rows = []; return { write: (row) => rows.push(row), flush: () => rows }; }
    const held = [];
    export function hold(row) { held.push(row); }
    export const release = (to) => to.step(held);
    export default (n) => n / 2;
    export const twice = (n) => n * 2;`,
  '_all.js': "export * from './_tally.js'; export { twice as double } from './_tally.js';",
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
    ['let kept = 0', 'if (++kept % 10 === 0) $LOG.info(`at ${kept}`)'],
    ['let kept = 0', 'if (item.id > kept) kept = item.id'],
    ['const kept = new Map()', 'kept.set(item.tenant, (kept.get(item.tenant) ?? 0) + 1)'],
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
    [
      'const bad = [];' + walking('bad.push(1)') + 'if (bad.length) $LOG.warn(bad.join()); return [...bad].sort()',
      'bad',
    ],
    ['const by = { a: 0 };' + walking('by.a++') + 'for (const [k, n] of Object.entries(by)) $LOG.info(k + n)', 'by'],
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
    ['class Sum { n = 0; plus(n) { this.n += n; } } const kept = new Sum()', 'kept.plus(1)'],
    ["import { counter } from './_tally.js'; const kept = counter()", 'kept()'],
    ["import { Writer } from './_all.js'; const kept = new Writer()", 'kept.write(item)'],
    ["import * as all from './_all.js'; const kept = all.batcher()", 'await shared.step(kept)'],
    ["import { batcher } from './_tally.js'; const { write: kept } = batcher()", 'kept(item)'],
    ["import { batcher } from './_tally.js'; const kept = new Map(); kept.set(1, batcher())", 'kept.get(1).write(1)'],
    ['const sums = { n: 1 }; const tools = { up(kept) { kept.n++; } }', 'tools.up(sums)'],
    ['function* ids() { for (let n = 0; ; ) yield n++; } const kept = ids()', 'kept.next()'],
  ])('is not resumed when it uses what may keep state: %s; %s', async (declaration, statement) => {
    await expectRefusal(`${declaration}; ${walking(statement)}`, 'uses "kept"');
  });

  test.each([
    ['let kept = 0', 'await shared.step(-kept++)'],
    ['let kept = 0', 'kept += item.id; const balance = -kept; await shared.step(balance)'],
    ['const kept = new Set()', 'if (kept.has(item.tenant)) return; kept.add(item.tenant)'],
    ['const kept = {}', 'kept[item.tenant] ??= await items.findOneBy({ id: item.id }); await shared.step(kept[0])'],
    ['const kept = {}', 'if (!kept[item.tenant]) { kept[item.tenant] ??= await items.count(); await shared.step(0); }'],
    ['const kept = [1, 2, 3]', 'await shared.step(kept.shift())'],
    ['const kept = []', 'await shared.step({ into: kept })'],
    ['const kept = { a: [1] }; const part = () => kept.a', 'part().push(1); await shared.step(part())'],
    ['const kept = { n: 1 }; const up = ({ to }) => shared.step(-to.n++)', 'await up({ to: kept })'],
    [
      'const kept = { n: 1 }; class Up { constructor(to) { this.to = to; } go() { this.to.n++; } }',
      'new Up(kept).go()',
    ],
    ['let kept = 0', 'if (++kept > 99) throw new Error("Too many")'],
  ])('is not resumed when that feeds the work: %s; %s', async (declaration, statement) => {
    await expectRefusal(`${declaration}; ${walking(statement)}`, 'changes "kept"');
  });

  test.each([
    [`import { hold, release } from './_tally.js'; ${walking('hold(item)')} await release(shared)`, 'changes "held"'],
    [`$STATE.n = 0; ${walking('$STATE.n++')} await shared.step($STATE.n)`, 'changes "$STATE"'],
    [
      "import { wrapped } from './_tally.js'; let n = 0; await wrapped(items, (i) => (n++, visit(i))); shared.step(n)",
      '"n"',
    ],
    [
      'class Job { run() { return $RUN.each(items, (i) => this.one(i)); } one = visit; } await new Job().run()',
      '"this"',
    ],
  ])('is not resumed, and names the way out: %s', async (body, cause) => {
    expect(await expectRefusal(body, cause)).toContain('{ resumable: true }');
  });

  test.each([
    `await items.delete({ id: -1 }); ${walking('')}`,
    `const reset = () => items.query('DELETE FROM item WHERE id < 0'); await reset(); ${walking('')}`,
    `async function main() { ${walking('')} } await items.delete({ id: -1 }); await main()`,
  ])('is not resumed after a delete that would be repeated: %s', async (body) => {
    expect(await expectRefusal(body, 'deletes rows before')).toContain('{ resumable: true }');
  });

  test.each([
    `const drop = (id) => items.delete({ id }); ${walking('await drop(-1)')} await drop(-2)`,
    `const skip = new Set([0]); skip.delete(0); ${walking('')}`,
  ])('is resumed beside other deletes: %s', async (body) => {
    expect(await resumed(body, 7)).toMatchObject(ONCE_EACH);
  });

  test('is resumed with a warning when only its function uses $STATE', async () => {
    expect(await resumed(walking('if (!$STATE.seen) { $STATE.seen = true; await shared.step(-1); }'), 7)).toMatchObject(
      {
        run: { status: 'succeeded', warnings: [{ code: 'WALK_COLLECTS' }] },
        visits: ONCE_EACH.visits,
      },
    );
  });

  test('is resumed when its author has checked', async () => {
    const body = 'let n = 0; await $RUN.each(items, (item) => visit(item, shared.step(-n++)), { resumable: true })';
    expect(await resumed(body, 7)).toMatchObject(ONCE_EACH);
  });

  test.each([
    [
      'const by = {}',
      'by[item.tenant] ??= await items.countBy({ tenant: item.tenant }); await shared.step({ n: by[0] })',
    ],
    [
      'const by = new Map(); async function size(tenant) { if (!by.has(tenant)) by.set(tenant, await items.countBy({ tenant })); return by.get(tenant); }',
      'await shared.step(await size(item.tenant))',
    ],
    ["import * as all from './_all.js'; const limit = all.twice(9)", 'await shared.step(all.double(limit))'],
    ["import half from './_tally.js'", 'await shared.step(half(-2))'],
    ["import { Writer } from './_tally.js'", 'new Writer().write(item)'],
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
  return before.warnings[0].message;
}

test('fails when the array of a finished walk has other items under the same name', async () => {
  const body = `const rows = await items.findBy({ visits: 0 });
    for (let at = 0; at < rows.length; at += 3) await $RUN.each(rows.slice(at, at + 3), visit, { name: 'part' + at });`;
  const { run, visits } = await resumed(body, 7);
  expect(run).toMatchObject({ status: 'failed', error: { message: expect.stringMatching(/"part0".*other items/) } });
  expect(visits).toBe('111111000000');
});

test('warns when a resume repeats an inner walk that inserts into its table', async () => {
  const copy =
    '({ id }) => shared.step(id).then(() => items.insert({ id: -Math.ceil(Math.random() * 1e9), tenant: 9 }))';
  const { run } = await resumed(`await $RUN.each([1], () => $RUN.each(items, ${copy}))`, 7);
  expect(run.warnings).toMatchObject([{ code: 'WALK_INSERTS', message: expect.stringContaining('inside another') }]);
});

const catching = (times) =>
  `for (let n = 0; n < ${times}; n++) await $RUN.each(items, (item) => n || item.id < 3 || shared.fail(), { name: 'all' }).catch(() => {})`;

test.each([
  [catching(1), [{ code: 'WALK_UNFINISHED', message: expect.stringContaining('"all"') }]],
  [catching(2), []],
  [
    'await $RUN.each(items, ({ id }) => items.update(id, { id: -id }), { count: false, batchSize: 5 })',
    [{ code: 'WALK_MOVES_ROWS' }],
  ],
  ['await $RUN.each(items, visit, { count: false, batchSize: 5 })', []],
])('says whether items were left undone or may be visited twice: %s', async (body, warnings) => {
  const db = await openDatabase(await sqlite(), ITEM);
  await db.manager.insert(
    'Item',
    range(12).map((id) => ({ id, tenant: 0 })),
  );
  const task = await taskApp(db, HEAD + body, { step: async () => {}, fail: () => Promise.reject(new Error('No')) });
  await task.start();
  expect(await task.settled()).toMatchObject({ status: 'succeeded', warnings });
});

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
