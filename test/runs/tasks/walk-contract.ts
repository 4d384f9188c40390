import { setTimeout as sleep } from 'node:timers/promises';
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
  const rows = db.getRepository(shared.table);
  const joined = () => rows.createQueryBuilder('r').leftJoinAndMapMany('r.tags', 'Tag', 't', 't.n = r.n').where({ part });
  await $RUN.each(shared.joins ? joined() : rows, shared.visit, {
    batchSize: shared.batchSize,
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
          if (run.status === 'failed') {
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
