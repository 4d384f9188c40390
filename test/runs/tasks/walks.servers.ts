import { describe, expect, test } from 'vitest';
import { freshDatabase } from '../../servers/databases.js';
import { walkContract } from './walk-contract.js';
import { KEY, openDatabase, taskApp } from './walk-support.js';

for (const type of ['postgres', 'mariadb']) walkContract(type, () => freshDatabase(type));

const ROWS = 10_000;
const JOINED = `pairs.createQueryBuilder('p').leftJoin('Tag', 't', 't.id = p.b')`;
const SERVERS = {
  postgres: {
    numbers: `generate_series(1, ${ROWS}) seq`,
    analyse: 'ANALYZE pair',
    async reads(db) {
      await db.query('SELECT pg_stat_force_next_flush()');
      const [{ rows }] = await db.query(`SELECT t.seq_tup_read + i.idx_tup_read AS rows FROM pg_stat_user_tables t
        JOIN pg_stat_user_indexes i USING (relid) WHERE t.relname = 'pair'`);
      return Number(rows);
    },
  },
  mariadb: {
    numbers: `seq_1_to_${ROWS}`,
    analyse: 'ANALYZE TABLE pair',
    reads: async (db) =>
      (await db.query("SHOW SESSION STATUS LIKE 'Handler_read%'")).reduce((sum, { Value }) => sum + Number(Value), 0),
  },
};

describe.each(Object.keys(SERVERS))('on %s, a composite key seeks', (type) => {
  const { numbers, analyse, reads } = SERVERS[type];
  const role = { type: 'enum', enum: ['viewer', 'admin'], primary: true };
  const roles = `(CASE WHEN seq % 2 = 0 THEN 'viewer' ELSE 'admin' END)${type === 'postgres' ? '::pair_a_enum' : ''}`;

  test.each([
    ['with many first values', KEY, 'seq % 1000', 'pairs'],
    ['with two first values', KEY, 'seq % 2', 'pairs'],
    ['that begins with an enum', role, roles, 'pairs'],
    ['that begins with an enum, under a join', role, roles, JOINED],
    ['whose first value is fixed', KEY, '1', `pairs.createQueryBuilder('p').where('p.a = 1')`],
    ['under a join', KEY, 'seq % 2', JOINED],
  ])('%s', async (_name, a, first, source) => {
    const entities = [
      { name: 'Pair', columns: { a, b: KEY } },
      { name: 'Tag', columns: { id: KEY } },
    ];
    const db = await openDatabase({ ...(await freshDatabase(type)), poolSize: 1 }, ...entities);
    await db.query(`INSERT INTO pair SELECT ${first}, seq FROM ${numbers}`);
    await db.query(analyse);
    const task = await taskApp(
      db,
      `const pairs = db.getRepository('Pair'); $RUN.each(${source}, () => {}, { count: false })`,
    );
    const before = await reads(db);
    expect(await task.run()).toBe(ROWS);
    const perRow = ((await reads(db)) - before) / ROWS;
    // Reading from the start for each batch would make it 50.
    expect(perRow).toBeLessThan(3);
    expect(perRow).toBeGreaterThanOrEqual(1);
  });
});

describe('on PostgreSQL', () => {
  const Item = { name: 'Item', columns: { id: KEY } };
  const COSTLY = `$RUN.each(db.getRepository('Item').createQueryBuilder('i').where('costly(i.id)'), () => {}, { batchSize: 20 })`;

  /** `inCount` is a statement that only the count runs into. */
  async function withCount(inCount) {
    const db = await openDatabase(await freshDatabase('postgres'), Item);
    await db.query(`INSERT INTO item SELECT generate_series(1, 50);
      CREATE FUNCTION costly(int) RETURNS bool LANGUAGE plpgsql AS $$ BEGIN
        IF current_query() LIKE '%COUNT%' THEN ${inCount}; END IF; RETURN true; END $$`);
    return db;
  }

  test('a walk survives a count that fails, in a dry run too', async () => {
    const task = await taskApp(await withCount("RAISE 'too costly'"), COSTLY);
    expect(await task.run({ dryRun: true })).toBe(50);
    await task.start();
    expect(await task.settled()).toMatchObject({
      result: 50,
      progress: { done: 50, total: 50 },
      logs: [{ message: '$RUN.each goes on without a total: too costly' }],
    });
  });

  test('a walk does not wait for a slow count', async () => {
    const db = await withCount('PERFORM pg_advisory_xact_lock(1)');
    const holder = db.createQueryRunner();
    await holder.query('SELECT pg_advisory_lock(1)');
    const count = await (await taskApp(db, COSTLY)).run({ timeout: 900 }).catch((error) => error);
    await holder.query('SELECT pg_advisory_unlock(1)');
    await holder.release();
    expect(count).toBe(50);
  });

  test('a walk reads the primary, and lazy relations still load', async () => {
    const [master, behind] = [await freshDatabase('postgres'), await freshDatabase('postgres')];
    const Linked = { ...Item, relations: { next: { type: 'many-to-one', target: 'Item', lazy: true } } };
    await openDatabase(behind, Linked);
    const db = await openDatabase({ type: 'postgres', replication: { master, slaves: [behind] } }, Linked);
    await db.query('INSERT INTO item SELECT generate_series(1, 5)');
    expect(await (await taskApp(db, `$RUN.each(db.getRepository('Item'), (item) => item.next)`)).run()).toBe(5);
  });
});
