import { promisify } from 'node:util';
import mysql from 'mysql2';
import pg from 'pg';
import { DataSource } from 'typeorm';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Broker } from '../../lib/runs/cluster/broker.js';
import { TransactionError } from '../../lib/index.js';
import { createDataSource } from '../../lib/store/database/data-source.js';
import { clusterOptions } from '../runs/cluster/support.js';
import { freshDatabase } from '../servers/databases.js';
import { bootOn, latch, script, sleep, transactional } from './support.js';

const CALL = script('', 'p()');
const insert = (label) => `INSERT INTO note (label) VALUES ('${label}')`;
const called = (work) =>
  new Promise((resolve, reject) => work((error, value) => (error ? reject(error) : resolve(value))));

/** Each write waits for the pool, and then for a read: two callbacks that could be another caller's. */
const chained = (take) => (pool, sql) =>
  called((done) =>
    pool[take]((_, connection) =>
      connection.query('SELECT now()', () =>
        connection.query(sql, (error) => {
          connection.release();
          done(error);
        }),
      ),
    ),
  );

const CLIENTS = {
  postgres: {
    name: 'pg',
    pool: (options) => new pg.Pool({ ...options, max: 2 }),
    take: (pool) => pool.connect(),
    rows: async (target, sql) => (await target.query(sql)).rows,
    end: (pool) => pool.end(),
    writer: `CREATE FUNCTION writer() RETURNS int LANGUAGE sql AS $$ ${insert('hidden')} RETURNING 1 $$`,
    setUp: (pool) => pool.on('connect', (client) => client.query("SET application_name = 'set'")),
    setting: "SELECT current_setting('application_name') AS value",
    read: 'WITH a AS (SELECT now() AS b) SELECT json_array_length(json_agg(b)) AS n FROM a',
    styles: {
      promise: (pool, sql) => pool.query(sql),
      callback: (pool, sql) => called((done) => pool.query({ text: sql }, done)),
      chained: chained('connect'),
      events: async (pool, sql) => {
        const client = await pool.connect();
        const sending = new Promise((end, fail) => client.query(new pg.Query(sql)).on('end', end).on('error', fail));
        await sending.finally(() => client.release());
      },
    },
  },
  mariadb: {
    name: 'mysql2',
    pool: (options) => mysql.createPool({ ...options, connectionLimit: 2 }),
    take: (pool) => promisify(pool.getConnection).call(pool),
    rows: async (target, sql) => (await target.promise().query(sql))[0],
    end: (pool) => pool.promise().end(),
    writer: `CREATE FUNCTION writer() RETURNS int BEGIN ${insert('hidden')}; RETURN 1; END`,
    setUp: (pool) => pool.on('connection', (connection) => connection.query("SET @value = 'set'")),
    setting: 'SELECT @value AS value',
    read: 'WITH a AS (SELECT now() AS b) SELECT json_length(json_arrayagg(b)) AS n FROM a',
    styles: {
      promise: (pool, sql) => pool.promise().query(sql),
      callback: (pool, sql) => called((done) => pool.query(sql, done)),
      execute: (pool, sql) => pool.promise().execute(sql),
      chained: chained('getConnection'),
      events: (pool, sql) => new Promise((end, fail) => pool.query(sql).on('error', fail).on('end', end)),
      prepared: async (pool, sql) => {
        const connection = await pool.promise().getConnection();
        await (await connection.prepare(sql)).execute([]).finally(() => connection.release());
      },
    },
  },
};

describe.each(Object.entries<any>(CLIENTS))('a dry run beside another client of %s', (type, client) => {
  async function start(settings?) {
    const database = await freshDatabase(type);
    const { host, port, username: user } = database;
    const app = await bootOn(database, {}, settings);
    const newPool = () => client.pool({ host, port, user, database: database.database });
    const pool = newPool();
    onTestFinished(() => client.end(pool));
    return { ...app, database, pool, newPool, dry: (work) => app.dryRun(CALL, work) };
  }

  it('gives the pool no session whose clean-up a refusal has skipped', async () => {
    const { pool, dry } = await start();
    const { error } = await dry(async () => {
      const connection = await client.take(pool);
      try {
        await client.rows(connection, type === 'postgres' ? "SET application_name = 'left'" : "SET @value = 'left'");
        await client.rows(connection, insert('a'));
      } finally {
        connection.release();
      }
    });
    expect(error).toBeInstanceOf(TransactionError);
    expect((await client.rows(pool, client.setting))[0].value).not.toBe('left');
  });

  it.each(Object.entries<any>(client.styles))('refuses every dry write and no real one: %s', async (_, write) => {
    const { pool, dry, notes, labels } = await start();
    const kept: string[] = [];
    const real = (label) => write(pool, insert(label)).then(() => kept.push(label));
    // These wait for the pool since before the first dry run, which is the one to let them go.
    const held = [await client.take(pool), await client.take(pool)];
    const work: Promise<unknown>[] = [real('early1'), real('early2'), real('early3')];
    await dry(() => held.forEach((connection) => connection.release()));
    const runs: Promise<any>[] = [];
    for (let n = 0; n < 50; n++) {
      const mixed = async () => {
        if (n % 10 === 0) await notes.add(`undone${n}`);
        await client.rows(pool, client.read);
        await write(pool, insert(`dry${n}`));
      };
      runs.push(dry(mixed));
      work.push(
        real(`real${n}`),
        notes.add(`app${n}`).then(() => kept.push(`app${n}`)),
      );
      if (n % 5 === 0) await sleep(1);
    }
    await Promise.all(work);
    for (const { error } of await Promise.all(runs)) {
      expect(error.message).toMatch(new RegExp(`through ${client.name}:.*TypeORM.*isDryRun\\(\\).*outsideRun\\(\\)`));
    }
    expect(kept).toHaveLength(103);
    expect(await labels()).toEqual(kept.sort());
  });

  it('reads, also with functions, in transactions and on a connection that is new', async () => {
    const { pool, dry, labels } = await start();
    client.setUp(pool);
    const report = await dry(async () => {
      const connection = await client.take(pool);
      const seen = [];
      for (const sql of [client.setting, client.read, 'BEGIN', client.read, 'COMMIT'])
        seen.push(await client.rows(connection, sql));
      connection.release();
      return [seen[0], seen[1], seen[3]];
    });
    expect(report).toEqual({ changes: [], value: [[{ value: 'set' }], [{ n: 1 }], [{ n: 1 }]] });
    await client.rows(pool, insert('real'));
    expect(await labels()).toEqual(['real']);
  });

  it("keeps no write of a function or view, and leaves the app's open transaction whole", async () => {
    const { pool, dry, dataSource, labels } = await start();
    await dataSource.query(client.writer);
    await dataSource.query('CREATE VIEW writing AS SELECT writer() AS n');
    const connection = await client.take(pool);
    for (const sql of ['SELECT writer()', 'SELECT n FROM writing']) {
      expect((await dry(() => client.rows(connection, sql).catch((error) => error))).value).toBeInstanceOf(
        TransactionError,
      );
    }
    for (const sql of ['BEGIN', insert('before')]) await client.rows(connection, sql);
    await dry(() => client.rows(connection, 'SELECT writer()'));
    expect((await dry(() => client.rows(connection, client.read))).value).toEqual([{ n: 1 }]);
    for (const sql of [insert('after'), 'COMMIT']) await client.rows(connection, sql);
    connection.release();
    expect(await labels()).toEqual(['after', 'before']);
  });

  it('logs the refusal of a write that nothing listens to', async () => {
    const { pool, dry, logs, labels } = await start();
    const connection = await client.take(pool);
    await dry(async () => {
      connection.query(type === 'postgres' ? new pg.Query(insert('a')) : insert('a'));
      await client.rows(connection, client.read);
    });
    connection.release();
    expect(logs.filter(({ message }) => message.startsWith('A dry run refuses "INSERT'))).toHaveLength(1);
    expect(await labels()).toEqual([]);
  });

  it('refuses a write that comes after the run', async () => {
    const { pool, dry, labels } = await start();
    const { open, opened } = latch();
    let late;
    await dry(() => void (late = opened.then(() => client.rows(pool, insert('late')))));
    open();
    await expect(late).rejects.toBeInstanceOf(TransactionError);
    expect(await labels()).toEqual([]);
  });

  it("refuses to commit the run's own connection behind its back", async () => {
    const { dry, notes, dataSource, labels } = await start();
    const { error } = await dry(async () => {
      await notes.add('a');
      await client.rows(await dataSource.createQueryRunner().connect(), 'COMMIT');
    });
    expect(error.message).toContain('refuses "COMMIT"');
    expect(await labels()).toEqual([]);
  });

  it("lets a dry run write inside a real script's transaction", async () => {
    const { run, dry, notes, labels } = await start();
    const report = await run(transactional('notes.add("real"); p()'), () => dry(() => notes.add('dry')));
    expect(report.error).toBeUndefined();
    expect(report.changes).toMatchObject([{ table: 'note' }]);
    expect(await labels()).toEqual(['real']);
  });

  it('closes only the pools and data sources that it opened', async () => {
    const { pool, newPool, dry, dataSource, database, labels } = await start();
    expect((await dry(() => client.end(pool))).error.message).toContain(`cannot end a ${client.name} pool`);
    expect((await dry(() => dataSource.destroy())).error.message).toContain('cannot destroy a data source');
    const own = await dry(async () => {
      await client.end(newPool());
      const opened = await new DataSource(database as any).initialize();
      const rows = await opened.query(client.read);
      await opened.destroy();
      return [rows, opened.isInitialized];
    });
    expect(own).toEqual({ changes: [], value: [[{ n: 1 }], false] });
    expect([await labels(), await client.rows(pool, client.read)]).toEqual([[], [{ n: 1 }]]);
  });

  it("lets the module's store and broker write", async () => {
    const options = { ...(await clusterOptions('postgres')), store: await freshDatabase(type) };
    const { dry } = await start({ options });
    const broker = new Broker(options.cluster as any, console as any);
    await broker.open();
    onTestFinished(() => broker.close());
    expect((await dry(() => broker.use('jobs', (queue) => queue.add('job', {})))).error).toBeUndefined();
    expect(await broker.use('jobs', (queue) => queue.count())).toBe(1);
    const { value } = await dry(async () => {
      const store = await (await createDataSource(options.store as any, {})).initialize();
      await store.query('CREATE TABLE kept AS SELECT 1 AS n');
      return store.query('SELECT n FROM kept').finally(() => store.destroy());
    });
    expect(value).toEqual([{ n: 1 }]);
  });
});
