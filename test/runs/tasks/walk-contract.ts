import { setTimeout as sleep } from 'node:timers/promises';
import { EntitySchema } from 'typeorm';
import { expect, test } from 'vitest';
import { keyKinds } from './key-kinds.js';
import { KEY, openDatabase, range, SOON, taskApp } from './walk-support.js';

/** `WALK_SEEDS=50` tries more. */
const SEEDS = range(Number(process.env.WALK_SEEDS ?? 2));

function randomBelow(seed) {
  let state = seed * 7919;
  return (limit) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * limit);
}

const LOOP = `for (const part of [...shared.parts]) {
  shared.before(part);
  const rows = db.getRepository(shared.table);
  const joined = () => rows.createQueryBuilder('r').leftJoinAndMapMany('r.tags', 'Tag', 't', 't.n = r.n').where({ part });
  await $RUN.each(shared.joins ? joined() : rows, shared.visit, {
    batchSize: shared.batchSize,
    count: shared.counts,
    where: shared.joins ? undefined : { part },
    name: shared.hasNames ? 'part-' + part : undefined,
  });
  shared.parts.shift();
}`;

/** What holds for a walk on every database. `database` gives the options of an empty one. */
export function walkContract(type, database) {
  test.each(SEEDS)(
    `${type}: random keys, pauses, failures and restarts give the rows of a SELECT, once each (seed %i)`,
    async (seed) => {
      const below = randomBelow(seed);
      const kinds = keyKinds(type, below);
      const names = Object.keys(kinds);
      const shapes = names.map((name) => {
        const shape = range(below(3)).map(() => names[below(names.length)]!);
        return shape.toSpliced(below(shape.length + 1), 0, name);
      });
      const entities = shapes.map((shape, index) => ({
        name: `t${index}`,
        columns: {
          ...Object.fromEntries(shape.map((kind, at) => [`k${at}`, { ...kinds[kind]![0], primary: true }])),
          n: { type: 'int' },
          part: { type: 'int' },
        },
      }));
      const db = await openDatabase(await database(), ...entities, { name: 'Tag', columns: { n: KEY, tag: KEY } });
      await db.query(`INSERT INTO tag VALUES ${range(40).flatMap((n) => range(n % 3).map((tag) => `(${n}, ${tag})`))}`);
      const shared: any = {};
      const task = await taskApp(db, LOOP, shared);

      for (const [index, shape] of shapes.entries()) {
        const table = `t${index}`;
        const keys = shape.map((_, at) => `k${at}`);
        const values = range(40).map((n) => `(${shape.map((kind) => kinds[kind]![1]())}, ${n}, ${below(3)})`);
        const insert = `INTO ${table} (${keys}, n, part) VALUES ${values}`;
        await db.query(type === 'mariadb' ? `INSERT IGNORE ${insert}` : `INSERT ${insert} ON CONFLICT DO NOTHING`);
        const expected = await db.query(`SELECT n, part FROM ${table} WHERE part < 2 ORDER BY part, ${keys}`);
        const events = new Map(range(3).map(() => [below(expected.length), ['fail', 'pause', 'restart'][below(3)]]));
        const seen: object[] = [];
        let interruption;
        Object.assign(shared, { table, parts: [0, 1], batchSize: 1 + below(7), joins: below(2), hasNames: below(2) });
        // The list shrinks, so only the walk's own condition tells a resumed run which one it is in.
        let stopsBefore = below(3);
        shared.counts = below(2) === 0;
        shared.before = (part) => {
          if (part === 0 || stopsBefore !== part) return;
          stopsBefore = 0;
          throw new Error('Between walks');
        };
        shared.visit = async ({ n, part, tags }) => {
          const event = events.get(seen.length);
          events.delete(seen.length);
          if (event === 'fail') throw new Error('Not now');
          if (event && !interruption) {
            interruption = sleep(0).then(async () => {
              await started;
              await (event === 'pause' ? task.pause() : task.restart());
            });
            await sleep(30);
          }
          if (shared.joins) expect(tags).toHaveLength(n % 3);
          if (below(4) === 0) await db.query(`DELETE FROM ${table} WHERE n = ${n}`);
          seen.push({ n, part });
        };
        const about = `${shape} ${JSON.stringify(shared)}`;
        const started = task.start();
        await started;
        for (let run; run?.status !== 'succeeded';) {
          await interruption;
          interruption = undefined;
          run = await task.read().catch(() => undefined);
          if (interruption || !['failed', 'paused'].includes(run?.status)) {
            await sleep(5);
            continue;
          }
          if (run.status === 'failed' && run.error.message !== 'Between walks') {
            const done = seen.filter((row: any) => row.part === shared.parts[0]).length;
            expect(run.error.message, about).toContain(`Not now (at item ${done + 1}, k0 `);
            expect(run.progress.done, about).toBe(done);
          }
          await task.resume();
        }
        await interruption;
        expect(seen, about).toEqual(expected);
      }
    },
    120_000,
  );

  test(`${type}: each item has the key of its own row, beyond 2^53 too`, async () => {
    const columns = { id: { type: 'bigint', primary: true }, hits: { type: 'int' } };
    const db = await openDatabase(await database(), { name: 'Post', columns });
    await db.query(`INSERT INTO post VALUES ${range(5).map((n) => `(190900000000000000${n}, 0)`)}`);
    const body = `const posts = db.getRepository('Post');
      $RUN.each(posts, ({ id }) => posts.increment({ id }, 'hits', 1), { batchSize: 2 })`;
    expect(await (await taskApp(db, body)).run()).toBe(5);
    expect(await db.query('SELECT hits FROM post')).toEqual(range(5).map(() => ({ hits: 1 })));
  });

  test(`${type}: a walk does not follow the rows that it appends, even after a resume or in a dry run`, async () => {
    const db = await openDatabase(await database(), { name: 'Line', columns: { cart: KEY, id: KEY } });
    await db.query(`INSERT INTO line VALUES ${range(6).map((id) => `(1, ${id}), (2, ${id})`)}`);
    const body = `const lines = db.getRepository('Line');
      $RUN.each(lines, ({ id }) => {
        if (id === shared.bad) throw new Error('Not now');
        return lines.insert({ cart: 1, id: id + 100 });
      }, { where: { cart: 1 }, batchSize: 2 })`;
    const shared = { bad: 0 };
    const task = await taskApp(db, body, shared);
    expect(await task.run({ dryRun: true })).toBe(6);
    shared.bad = 2;
    await task.start();
    await task.settled();
    shared.bad = 0;
    await task.resume();
    await expect.poll(task.read, SOON).toMatchObject({ status: 'succeeded', result: 6 });
  });

  /** 60 rows in three tenants, and a task that calls `each` for them. */
  async function copying(key, each, shared = {}, options = '') {
    const columns = { tenant: { type: 'int' }, n: { type: 'int' }, depth: { type: 'int' }, ...key };
    const db = await openDatabase(await database(), { name: 'Doc', columns });
    await db.manager.insert(
      'Doc',
      range(60).map((n) => ({ tenant: n % 3, n, depth: 0 })),
    );
    const body = `const docs = db.getRepository('Doc');
      $RUN.each(docs, async (row, index) => {
        const copy = { tenant: row.tenant, n: row.n + 100, depth: row.depth + 1 };
        ${each};
      }, { batchSize: 4, ${options} })`;
    return { db, task: await taskApp(db, body, shared) };
  }
  const UUID = { id: { type: 'uuid', primary: true, generated: 'uuid' } };
  const PAIR = { tenant: KEY, n: KEY };

  test.each([
    ['random', UUID],
    ['composite', PAIR],
  ])(`${type}: a walk passes over the rows that it inserts ahead of itself, with %s keys`, async (_name, key) => {
    const { db, task } = await copying(
      key,
      `if (index % 4 === 0) await docs.save(copy);
      if (index % 4 === 1) await docs.insert([copy, { ...copy, n: copy.n + 100 }]);
      if (index % 4 === 2) await docs.createQueryBuilder().insert().values(copy).execute();
      if (index % 4 === 3) await db.transaction((manager) => manager.insert('Doc', copy))`,
    );
    expect(await task.run({ dryRun: true })).toBe(60);
    await task.start();
    expect(await task.settled()).toMatchObject({ status: 'succeeded', result: 60, warnings: [] });
    expect(await db.manager.countBy('Doc', { depth: 1 })).toBe(75);
    expect(await db.manager.count('Doc')).toBe(135);
    expect(db.subscribers).toEqual([]);
  });

  test(`${type}: a walk knows its own rows by enums, booleans, big integers and transformed bytes`, async () => {
    const kinds = keyKinds(type, randomBelow(1));
    const key = { role: 'enum', flag: 'boolean', big: 'BigInt', bytes: 'binary uuid' };
    const columns = Object.entries(key).map(([name, kind]) => [name, { ...kinds[kind]![0], primary: true }]);
    const db = await openDatabase(await database(), { name: 'Doc', columns: Object.fromEntries(columns) });
    const row = (n) => ({ role: 'admin', flag: true, big: 2n ** 60n + BigInt(n), bytes: 'ab'.repeat(16) });
    await db.manager.insert('Doc', [row(1), row(9)]);
    const body = `const docs = db.getRepository('Doc');
      $RUN.each(docs, (_, index) => docs.insert(shared.row(index + 2)), { batchSize: 1 })`;
    expect(await (await taskApp(db, body, { row })).run()).toBe(2);
  });

  const REPLACE = 'await docs.delete({ tenant: 2, n: 59 }); await docs.insert(last)';
  test.each([
    ['an upsert', `await docs.upsert(last, ['tenant', 'n'])`],
    ['an ignored insert', 'await docs.createQueryBuilder().insert().values(last).orIgnore().execute()'],
    ['a rollback', `await transaction.begin(); ${REPLACE}; await transaction.rollback()`],
    [
      "a service's rollback",
      `await db.transaction(async (manager) => {
        const docs = manager.getRepository('Doc'); ${REPLACE}; throw new Error('Undo');
      }).catch((error) => { if (error.message !== 'Undo') throw error; })`,
    ],
  ])(`${type}: %s does not make a walk skip a row that was there`, async (_name, write) => {
    const { task } = await copying(PAIR, `const last = { tenant: 2, n: 59, depth: 0 }; if (index === 0) { ${write} }`);
    expect(await task.run({ dryRun: true })).toBe(60);
    expect(await task.run()).toBe(60);
  });

  test(`${type}: a rollback of earlier items does not make a walk skip a row that was there`, async () => {
    const each = `const last = { tenant: 2, n: 59, depth: 0 };
      if (index === 0) { await transaction.begin(); ${REPLACE}; }
      if (index === 2) await transaction.rollback()`;
    const { task } = await copying(PAIR, each);
    expect(await task.run({ dryRun: true })).toBe(60);
    expect(await task.run()).toBe(60);
  });

  test(`${type}: a walk knows its own rows by an embedded key`, async () => {
    const key = { schema: new EntitySchema({ name: 'Key', columns: PAIR as any }) };
    const db = await openDatabase(await database(), { name: 'Doc', columns: {}, embeddeds: { key } });
    await db.manager.insert(
      'Doc',
      range(12).map((n) => ({ key: { tenant: n % 3, n } })),
    );
    const body = `const docs = db.getRepository('Doc');
      $RUN.each(docs, ({ key }) => docs.insert({ key: { ...key, n: key.n + 100 } }), { batchSize: 2 })`;
    expect(await (await taskApp(db, body)).run()).toBe(12);
  });

  test(`${type}: a walk visits a row that the app inserts ahead of it`, async () => {
    const shared: any = {};
    const { db, task } = await copying(PAIR, 'if (index === 0) await shared.ask()', shared);
    const inserted = new Promise((resolve) => (shared.wake = resolve)).then(() =>
      db.manager.insert('Doc', { tenant: 1, n: 500, depth: 0 }),
    );
    shared.ask = () => (shared.wake(), inserted);
    expect(await task.run()).toBe(61);
  });

  test.each([
    ['raw SQL', 'await db.query(`INSERT INTO doc (tenant, n, depth) VALUES (1, 500, 1)`)', false],
    ['a resume', 'await docs.insert({ tenant: 1, n: 500, depth: 1 })', true],
  ])(`${type}: a walk warns when it has visited its own row after %s`, async (_name, write, fails) => {
    const shared = { fails };
    const each = `if (index === 0) ${write}; if (index === 5 && shared.fails) throw new Error('Not now')`;
    const { db, task } = await copying(PAIR, each, shared);
    await task.start();
    await task.settled();
    expect(db.subscribers).toEqual([]);
    shared.fails = false;
    if (fails) await task.resume();
    const warnings = [{ code: 'WALK_GREW', message: expect.stringMatching(/61 rows where it counted 60.*condition/) }];
    await expect.poll(task.read, SOON).toMatchObject({ status: 'succeeded', result: 61, warnings });
  });

  const RAW = 'await db.query(`INSERT INTO doc (tenant, n, depth) VALUES (1, 500, 1)`)';
  const RISING = { id: { type: 'int', primary: true, generated: 'increment' } };
  test.each([
    ['raw SQL', PAIR, RAW, 61, ['WALK_INSERTS']],
    ['raw SQL beside an insert', PAIR, `await docs.insert([copy, { ...copy, n: 900 }]); ${RAW}`, 61, ['WALK_INSERTS']],
    ['an upsert', PAIR, `await docs.upsert({ tenant: 1, n: 500, depth: 1 }, ['tenant', 'n'])`, 61, ['WALK_INSERTS']],
    ['an insert before a resume', PAIR, 'await docs.insert({ tenant: 1, n: 500, depth: 1 })', 61, ['WALK_INSERTS']],
    ['raw SQL with a rising key', RISING, RAW, 60, []],
    [
      'a copy to another table',
      PAIR,
      `await db.query('CREATE TABLE doc_log (n int)'); await db.query('INSERT INTO doc_log SELECT n FROM doc')`,
      60,
      [],
    ],
  ])(
    `${type}: with no count, a walk says whether it may meet its own rows after %s`,
    async (name, key, write, result, codes) => {
      const shared = { fails: name.includes('resume') };
      const each = `if (index === 0) { ${write} } if (index === 5 && shared.fails) throw new Error('Not now')`;
      const { task } = await copying(key, each, shared, 'count: false');
      await task.start();
      await task.settled();
      if (shared.fails) {
        shared.fails = false;
        await task.resume();
      }
      expect(await task.settled()).toMatchObject({
        status: 'succeeded',
        result,
        warnings: codes.map((code) => ({ code })),
      });
    },
  );

  test.each(['join', 'query'])(`${type}: a walk loads what find loads, with relations by %s`, async (strategy) => {
    const db = await openDatabase(
      { ...(await database()), relationLoadStrategy: strategy },
      {
        name: 'Cart',
        columns: { id: KEY, gone: { type: Date, nullable: true, deleteDate: true } },
        relations: { lines: { type: 'one-to-many', target: 'Line', inverseSide: 'cart', eager: true } },
        orderBy: { id: 'ASC' },
      },
      {
        name: 'Line',
        columns: { id: KEY },
        relations: { cart: { type: 'many-to-one', target: 'Cart', inverseSide: 'lines' } },
      },
    );
    await db.manager.insert(
      'Cart',
      range(5).map((id) => ({ id })),
    );
    await db.manager.insert(
      'Line',
      range(9).map((id) => ({ id, cart: { id: 1 + (id % 4) } })),
    );
    await db.manager.softDelete('Cart', 3);
    const seen: any[] = [];
    const task = await taskApp(
      db,
      `$RUN.each(db.getRepository('Cart'), (cart) => shared.push(cart), { batchSize: 2 })`,
      seen,
    );
    await task.run();
    const sorted = (carts) => carts.map((cart) => ({ ...cart, lines: cart.lines.toSorted((a, b) => a.id - b.id) }));
    expect(sorted(seen)).toEqual(sorted(await db.manager.find('Cart')));
    expect(seen.map(({ lines }) => lines.length)).toEqual([2, 3, 2, 0]);
  });
}
