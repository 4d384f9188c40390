import { DataSource } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { sqlite } from '../../database/support.js';
import { KEY, openDatabase, range, SOON, taskApp } from './walk-support.js';

const ENTITIES = [
  { name: 'Sale', columns: { id: KEY, at: { type: 'datetime' } } },
  { name: 'Cell', columns: { x: { type: 'varchar', primary: true }, y: KEY } },
];
const HEAD = `import { Between, LessThan, MoreThan } from 'typeorm';
  const sales = db.getRepository('Sale');
  const inMonth = (month) => ({ at: Between(new Date(2024, month - 1, 1), new Date(2024, month - 1, 28)) });
  const visit = ({ id }) => shared.step(id);\n`;

/** Three sales in each of three months. `step` fails once for each value in `failAt`, and notes the other numbers. */
async function salesTask(body, ...failAt) {
  const db = await openDatabase(await sqlite(), ...ENTITIES);
  const sales = range(9).map((id) => ({ id, at: new Date(2024, Math.ceil(id / 3) - 1, 10) }));
  await db.manager.insert('Sale', sales);
  await db.query("INSERT INTO cell VALUES ('a', 1), ('a', 2), ('b', 1), ('b', 2)");
  const seen: number[] = [];
  function step(value) {
    if (failAt[0] === value) throw new Error(`No ${failAt.shift()}`);
    if (typeof value === 'number') seen.push(value);
  }
  const shared = { months: [1, 2, 3], step };
  const task = await taskApp(db, HEAD + body, shared);
  await task.start();
  async function again() {
    await task.resume();
    return task.settled();
  }
  return { ...task, seen, shared, again, first: await task.settled() };
}

const monthly = (options) => `for (const month of [...shared.months]) {
  shared.step('month ' + month);
  await $RUN.each(sales, visit, { ${options} });
  shared.months.shift();
}`;
const POINTS_TO_NAME = { status: 'failed', error: { message: expect.stringMatching(/cannot tell.* its own name/) } };

describe('a resumed loop of walks', () => {
  test.each([[1], [2], [4], [5], [8], [2, 5, 9]])(
    'tells its months apart by their times (fails at %s)',
    async (...failAt) => {
      const { seen, again } = await salesTask(monthly('where: inMonth(month)'), ...failAt);
      for (let left = failAt.length; left > 1; left--) await again();
      expect(await again()).toMatchObject({ status: 'succeeded' });
      expect(seen).toEqual(range(9));
    },
  );

  test('fails between two months, where a new month looks like a cut-off that has moved, unless they have names', async () => {
    const unnamed = await salesTask(monthly('where: inMonth(month)'), 'month 2');
    expect(await unnamed.again()).toMatchObject(POINTS_TO_NAME);
    expect(unnamed.seen).toEqual(range(3));

    const named = await salesTask(monthly('where: inMonth(month), name: `month-${month}`'), 'month 2');
    expect(await named.again()).toMatchObject({ status: 'succeeded' });
    expect(named.seen).toEqual(range(9));
  });

  test.each([[5], ['month 2']])('over one source fails each time that it is resumed (fails at %s)', async (failAt) => {
    const { again, seen } = await salesTask(monthly(''), failAt);
    const run = await again();
    expect(run).toMatchObject(POINTS_TO_NAME);
    expect(await again()).toMatchObject(POINTS_TO_NAME);
    expect(seen).toEqual(range(9));
  });

  test.each([
    ['a loop', monthly('')],
    ['a loop that catches errors', monthly('').replace(/await .*/, (walk) => `try { ${walk} } catch {}`)],
    ['a function', `const walk = () => $RUN.each(sales, visit);\n${monthly('').replace(/\$RUN.*/, 'walk();')}`],
    [
      'the second of two walks',
      monthly('').replace('shared.step(', 'await $RUN.each(["month " + month], shared.step); String('),
    ],
  ])('over one source does not take its last walk for the one before, in %s', async (_what, loop) => {
    const { again, seen, shared } = await salesTask(
      `shared.months.splice(shared.months.indexOf(3) >>> 0);\n${loop}`,
      'month 2',
    );
    expect(await again()).toMatchObject(POINTS_TO_NAME);
    expect(await again()).toMatchObject(POINTS_TO_NAME);
    expect([seen, shared.months]).toEqual([range(9), [2]]);
  });

  test('over one source does not go on with a failed walk that the script has gone past', async () => {
    const loop = (handler) => `shared.months.splice(shared.months.indexOf(3) >>> 0);
      ${monthly('').replace(/await .*/, (walk) => `try { ${walk} } catch (error) { ${handler} }`)}`;
    const passed = await salesTask(loop(''), 5, 'month 2');
    expect(await passed.again()).toMatchObject(POINTS_TO_NAME);
    expect(passed.seen).toEqual(range(4));

    const rethrown = await salesTask(loop('shared.months.pop(); throw error;'), 5);
    expect(await rethrown.again()).toMatchObject({ status: 'succeeded' });
    expect(rethrown.seen).toEqual(range(9));
  });

  test('over one source is warned of while all goes well', async () => {
    expect((await salesTask(monthly(''))).first).toMatchObject({ warnings: [{ code: 'WALK_NEEDS_NAME' }] });
  });

  test('does not take an array for a finished one that begins alike', async () => {
    const body = monthly('').replace('each(sales', 'each([{ id: 0 }, { id: month }]');
    expect(await (await salesTask(body, 'month 2')).again()).toMatchObject(POINTS_TO_NAME);
  });

  test('with names refuses another order, and a name that is used twice', async () => {
    const { again, shared } = await salesTask(monthly('where: inMonth(month), name: `m${month}`'), 2);
    shared.months.reverse();
    expect((await again()).error.message).toContain('the walk "m1" is not finished');
    expect((await salesTask(monthly('name: "all"'))).first.error.message).toContain('named "all" already');
  });
});

describe('a resumed task', () => {
  test('tells two passes over one table apart, although the first is not made again', async () => {
    const { seen, again } = await salesTask(
      `if (shared.months.pop() === 3) await $RUN.each(sales, () => {});
      await $RUN.each(sales, visit);`,
      4,
    );
    expect(await again()).toMatchObject({ status: 'succeeded' });
    expect(seen).toEqual(range(9));
  });

  test('passes a finished walk in a function that is called once', async () => {
    const body = `async function main() { await $RUN.each(sales, visit); shared.step('later'); }\nawait main();`;
    const { seen, again } = await salesTask(body, 'later');
    expect(await again()).toMatchObject({ status: 'succeeded', warnings: [] });
    expect(seen).toEqual(range(9));
  });

  test('goes on with a named walk whose condition has changed', async () => {
    const body = `await $RUN.each(sales, visit, { name: 'all', where: { id: LessThan(20 + shared.months.pop()) } })`;
    const { seen, again } = await salesTask(body, 4);
    expect(await again()).toMatchObject({ status: 'succeeded', result: 9 });
    expect(seen).toEqual(range(9));
  });

  test('goes on with a walk whose error the script had caught', async () => {
    const body = `await $RUN.each(sales, visit).catch(() => {}); await $RUN.each(['later'], shared.step)`;
    const { seen, again } = await salesTask(body, 4, 'later');
    expect(await again()).toMatchObject({ status: 'succeeded' });
    expect(seen).toEqual(range(9));
  });

  test.each([
    ['commit', 1],
    ['rollback', 2],
  ])('after a %s of its own transaction has made the walk in it %i times', async (end, times) => {
    const body = `await transaction.begin(); await $RUN.each(sales, visit); await transaction.${end}();
      await $RUN.each(['later'], shared.step)`;
    const { seen, again } = await salesTask(body, 'later');
    expect(await again()).toMatchObject({ status: 'succeeded' });
    expect(seen).toHaveLength(9 * times);
  });

  test('may use a name again after a rollback', async () => {
    const body = `for (const end of ['rollback', 'commit']) {
      await transaction.begin(); await $RUN.each(sales, visit, { name: 'all' }); await transaction[end]();
    }`;
    expect((await salesTask(body)).seen).toEqual([...range(9), ...range(9)]);
  });

  test('walks again what a transaction has rolled back', async () => {
    const body = `await $RUN.each(['first'], shared.step);
      await db.transaction((manager) => $RUN.each(manager.getRepository('Sale'), visit, { batchSize: 1 }))`;
    const { seen, again } = await salesTask(body, 3);
    expect(await again()).toMatchObject({ status: 'succeeded' });
    expect(seen).toEqual([1, 2, ...range(9)]);
  });
});

describe('a checkpoint of store format 3', () => {
  const SALES = 'vOWztxiAdf10HrSI/VyW4zXl7jEW/nCP8JCw4XEXZsA=';
  const SALES_SINCE = 'fXmxznwlizbN1u7aztY5invJVCZLo13MAiHKh2H2nUA=';
  const CELLS = 'svC1FAT0B1m00+oytxaY5YQkmu91lIaDal7cEOsL8/s=';
  const ARRAY = 'Q1WkaxnTSNwvV8BG+O9j1FOOu5NgAPPJ7pVKJ0YN2GU=';
  const AFTER_TWO = { index: 2, digest: 'puK3oEBoNDLeA6GP2KGTmi/fglhbNkv8h0vdQJXEyuE=' };
  const SINCE = 'await $RUN.each(sales, visit, { where: { at: MoreThan(new Date(0)) } });';
  const at = (source, cursor, finished: unknown[] = []) => ({ finished, place: { source, done: 2, cursor } });

  async function resumedFrom(checkpoint, body) {
    const task = await salesTask(
      `if (shared.months.pop() === 3) await $RUN.each(['stop'], shared.step);\n${body}`,
      'stop',
    );
    await task.restart(async () => {
      const store = await new DataSource(task.store as any).initialize();
      await store.query('UPDATE fluid_script_tasks SET checkpoint = ?', [JSON.stringify(checkpoint)]);
      await store.destroy();
    });
    return { run: await task.again(), seen: task.seen };
  }

  test.each([
    ['an array', at(ARRAY, AFTER_TWO), '$RUN.each([1, 2, 3, 4], shared.step)', [3, 4]],
    ['a composite key', at(CELLS, ['a', 2]), `$RUN.each(db.getRepository('Cell'), ({ y }) => shared.step(y))`, [1, 2]],
    ['a query with a time', at(SALES_SINCE, [2]), SINCE, range(9).slice(2)],
    ['a second pass', at(SALES, [2], [[SALES, 9]]), 'await $RUN.each(sales, visit);'.repeat(2), range(9).slice(2)],
  ])('goes on in %s', async (_what, checkpoint, body, rest) => {
    const { run, seen } = await resumedFrom(checkpoint, body);
    expect(run).toMatchObject({ status: 'succeeded', result: 2 + rest.length });
    expect(seen).toEqual(rest);
  });

  test('warns when a walk in a loop may be the finished one or the next', async () => {
    const { run } = await resumedFrom(
      { finished: [[SALES, 9]] },
      'for (const _ of [1]) await $RUN.each(sales, visit);',
    );
    expect(run).toMatchObject({ status: 'succeeded', warnings: [{ code: 'WALK_NEEDS_NAME' }] });
  });

  test('warns of a list that later code acts on', async () => {
    const body =
      'const all = []; await $RUN.each([1, 2, 3, 4], (n) => all.push(n)); all.forEach((n) => shared.step(n));';
    const { run } = await resumedFrom(at(ARRAY, AFTER_TWO), body);
    expect(run.status).toBe('succeeded');
    expect(run.warnings).toContainEqual(expect.objectContaining({ code: 'WALK_COLLECTS' }));
  });

  test.each([
    ['with times', at(SALES_SINCE, [2], [[SALES_SINCE, 9]]), SINCE],
    ['without times', at(SALES, [2], [[SALES, 9]]), 'await $RUN.each(sales, visit);'],
  ])('fails in a loop of walks %s', async (_what, checkpoint, walk) => {
    const { run, seen } = await resumedFrom(checkpoint, `for (const _ of [1, 2]) ${walk}`);
    expect(run).toMatchObject(POINTS_TO_NAME);
    expect(seen).toEqual([]);
  });
});

describe('a failed walk', () => {
  test('counts the items that are done, and names the one that failed by its key alone', async () => {
    const { first } = await salesTask('await $RUN.each(sales, visit, { batchSize: 4, name: "all" })', 7);
    expect(first.progress).toEqual({ done: 6, total: 9 });
    expect(first.error.message).toBe('No 7 (at item 7, id 7 of the walk "all")');
  });

  test('shows nothing else of an item, nor a key that is a secret, and leaves the error as it is', async () => {
    const db = await openDatabase(await sqlite(), {
      name: 'Login',
      columns: { token: { type: String, primary: true } },
    });
    await db.query("INSERT INTO login VALUES ('hunter2')");
    const body = `const messages = [];
      for (const source of [db.getRepository('Login'), ['hunter2'], [{ id: 'x'.repeat(99), card: 'hunter2' }]]) {
        await $RUN.each(source, () => { throw new Error('No'); }).catch(({ message }) => messages.push(message));
      }
      messages`;
    const task = await taskApp(db, body);
    await task.start();
    const { logs, result } = await task.settled();
    expect(result).toEqual(['No', 'No', 'No']);
    expect(logs.at(-1).message).toMatch(/^The script went on after an error in a \$RUN.each and 2 more,/);
    expect(logs.slice(0, -1).map(({ message }) => message)).toEqual(
      ['item 1, token ***', 'item 1', `item 1, id "${'x'.repeat(64)}…"`].map((item) => `$RUN.each stopped at ${item}.`),
    );
  });

  test('goes on at its item when an unhandled error has stopped the run', async () => {
    const shared = { seen: [], isBroken: true };
    const body = `await $RUN.each([1, 2, 3, 4], async (n) => {
      if (n === 3 && shared.isBroken) await new Promise(() => setTimeout(() => { throw new Error('No'); }));
      shared.seen.push(n);
    })`;
    const task = await taskApp(undefined, body, shared);
    await task.start();
    expect(await task.settled()).toMatchObject({ progress: { done: 2 }, error: { message: 'No (at item 3)' } });
    shared.isBroken = false;
    await task.resume();
    expect(await task.settled()).toMatchObject({ status: 'succeeded' });
    expect(shared.seen).toEqual(range(4));
  });

  test('is one that keeps meeting rows which it has added', async () => {
    const body = `await $RUN.each(db.getRepository('Cell'), ({ x, y }) => db.query('INSERT INTO cell VALUES (?, ?)', [x, y + 2]), { batchSize: 2 })`;
    expect((await salesTask(body)).first.error.message).toContain('may be following rows that the script adds');
  });
});

test('the time left counts the rests that are to come', async () => {
  const task = await taskApp(undefined, '$RUN.each([1, 2, 3, 4, 5], () => {}, { batchSize: 2, throttle: "1h" })');
  await task.start();
  await expect.poll(async () => Math.floor((await task.read()).progress?.secondsLeft / 60), SOON).toBe(120);
});

test('count: false reports no total', async () => {
  const { first, seen } = await salesTask('await $RUN.each(sales, visit, { count: false })', 3);
  expect([first.progress, seen]).toEqual([{ done: 2, total: null }, [1, 2]]);
});
