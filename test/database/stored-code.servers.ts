import { describe, expect, it, vi } from 'vitest';
import { freshDatabase } from '../servers/databases.js';
import { bootOn, script, sleep, transactional } from './support.js';

const plpgsql = (name, returns, body) =>
  `CREATE OR REPLACE FUNCTION ${name}() RETURNS ${returns} LANGUAGE plpgsql AS $$ BEGIN ${body}; END $$`;
const trigger = (table, event, body, level = 'ROW') => [
  plpgsql(`on_${table}`, 'trigger', `${body}; RETURN NULL`),
  `CREATE TRIGGER t ${event} ON ${table} FOR EACH ${level} EXECUTE FUNCTION on_${table}()`,
];
const WRITE = 'INSERT INTO item (id) VALUES (1)';

/** Each way for a statement to run `call` without naming it: what to set up, and the statement. */
const postgresWays = (call): [string, string[], string][] => {
  const hidden = plpgsql('hidden', 'int', `PERFORM ${call}; RETURN 1`);
  const child = 'CREATE TABLE child (id int REFERENCES item ON DELETE CASCADE)';
  return [
    ['a function', [hidden], 'SELECT hidden()'],
    ['a standard function', [`CREATE FUNCTION f() RETURNS text BEGIN ATOMIC SELECT ${call}::text; END`], 'SELECT f()'],
    ['a trigger', trigger('item', 'AFTER INSERT', `PERFORM ${call}`), WRITE],
    [
      'a cascade',
      [child, WRITE, 'INSERT INTO child VALUES (1)', ...trigger('child', 'AFTER DELETE', `PERFORM ${call}`)],
      'DELETE FROM item',
    ],
    [
      'a partition',
      [
        'CREATE TABLE whole (id int) PARTITION BY LIST (id); CREATE TABLE part PARTITION OF whole DEFAULT',
        ...trigger('part', 'AFTER INSERT', `PERFORM ${call}`),
      ],
      'INSERT INTO whole VALUES (1)',
    ],
    ['a default', [hidden, 'ALTER TABLE item ADD n int DEFAULT hidden()'], WRITE],
    ['a built-in default', [`ALTER TABLE item ADD n text DEFAULT ${call}::text`], WRITE],
    ['a check', [`ALTER TABLE item ADD CHECK (${call}::text <> 'x')`], WRITE],
    ['a view', [hidden, 'CREATE VIEW v AS SELECT hidden()', 'CREATE VIEW w AS SELECT * FROM v'], 'SELECT * FROM w'],
    ['a rule', [`CREATE RULE r AS ON INSERT TO item DO ALSO SELECT ${call}::text`], WRITE],
    [
      'a policy',
      [
        `CREATE POLICY p ON item USING (${call}::text <> 'x'); ALTER TABLE item ENABLE ROW LEVEL SECURITY`,
        `${WRITE}; GRANT SELECT ON item TO pg_monitor; GRANT ALL ON counter TO pg_monitor`,
      ],
      'SET LOCAL ROLE pg_monitor; SELECT * FROM item; SET LOCAL ROLE NONE',
    ],
  ];
};
const mariadbWays = (call): [string, string[], string][] => {
  const hidden = `CREATE FUNCTION hidden() RETURNS int BEGIN DO ${call}; RETURN 1; END`;
  const onItem = `CREATE TRIGGER t AFTER INSERT ON item FOR EACH ROW DO ${call}`;
  return [
    ['a function', [hidden], 'SELECT hidden()'],
    ['a trigger', [onItem], WRITE],
    ['a view', [hidden, 'CREATE VIEW v AS SELECT hidden()'], 'SELECT * FROM v'],
    ['a write to a view', [onItem, 'CREATE VIEW v AS SELECT * FROM item'], 'INSERT INTO v VALUES (1)'],
  ];
};

async function start(type, setUp: string[] = []) {
  const booted = await bootOn({ ...(await freshDatabase(type)), poolSize: 1 });
  const define = async (all) => {
    for (const sql of all) await booted.dataSource.query(sql);
  };
  await define(['CREATE TABLE item (id int PRIMARY KEY)', 'CREATE SEQUENCE counter', ...setUp]);
  const value = async (sql) => Object.values((await booted.dataSource.query(sql))[0])[0];
  const warnings = () => booted.logs.filter(({ level }) => level === 'warn').map(({ message }) => message);
  return { ...booted, define, value, warnings };
}

describe.each([
  ['postgres', postgresWays, 'pg_advisory_lock(5)', 'SELECT pg_advisory_unlock(5)', "setval('counter', 500)"],
  ['mariadb', mariadbWays, "GET_LOCK('five', 0)", "SELECT RELEASE_LOCK('five')", 'SETVAL(counter, 500)'],
])('%s', (type, ways, lock, unlock, setval) => {
  const next = type === 'postgres' ? "SELECT nextval('counter')" : 'SELECT NEXTVAL(counter)';

  it.each(ways(lock))('gives the pool no lock that %s took', async (_, setUp, sql) => {
    const { run, dryRun, define, value } = await start(type);
    // What this run learns of the database is out of date for the next.
    await run(transactional('notes.add("a")'));
    await define(setUp);
    await value(unlock);
    await run(transactional('em.query(p); $RUN.setRollbackOnly()'), sql);
    expect(await value(unlock)).toBeFalsy();
    expect((await dryRun(script('', 'em.query(p)'), sql)).error).toBeUndefined();
    expect(await value(unlock)).toBeFalsy();
    await run(transactional('em.query(p)'), sql);
    expect(await value(unlock)).toBeFalsy();
  });

  it.each(ways(setval))('refuses in a dry run to move a sequence through %s', async (_, setUp, sql) => {
    const { dryRun, value, define } = await start(type, setUp);
    await define(['ALTER SEQUENCE counter RESTART']);
    expect((await dryRun(script('', 'em.query(p)'), sql)).error.message).toMatch('a rollback might not undo');
    expect((await dryRun(script('', 'notes.add("a")'))).error).toBeUndefined();
    expect(Number(await value(next))).toBe(1);
  });

  it('follows the events of a trigger', async () => {
    const isPostgres = type === 'postgres';
    const { dryRun } = await start(
      type,
      isPostgres
        ? trigger('item', 'AFTER UPDATE', `PERFORM ${setval}`)
        : [`CREATE TRIGGER t AFTER UPDATE ON item FOR EACH ROW DO ${setval}`],
    );
    const errorOf = async (sql) => (await dryRun(script('', 'em.query(p)'), sql)).error?.message;
    expect([await errorOf(WRITE), await errorOf('DELETE FROM item')]).toEqual([undefined, undefined]);
    for (const sql of [
      'UPDATE item SET id = 2',
      `${WRITE} ON ${isPostgres ? 'CONFLICT (id) DO UPDATE SET' : 'DUPLICATE KEY UPDATE'} id = 2`,
      isPostgres ? 'MERGE INTO item USING note ON true WHEN MATCHED THEN DELETE' : 'REPLACE INTO item VALUES (1)',
    ])
      expect(await errorOf(sql)).toMatch('a rollback might not undo');
  });

  it('keeps a connection whose triggers leave nothing', async () => {
    const harmless =
      type === 'postgres'
        ? trigger('note', 'AFTER INSERT', 'PERFORM pg_advisory_xact_lock(1)')
        : [
            `CREATE TRIGGER n BEFORE INSERT ON note FOR EACH ROW
              BEGIN DECLARE a, b text; SET b = NEW.label; SET NEW.label = concat(b, ''), a = b; END`,
          ];
    const { run, value } = await start(type, [...harmless, ...ways(lock).find(([name]) => name === 'a trigger')![1]]);
    const id = type === 'postgres' ? 'SELECT pg_backend_pid()' : 'SELECT CONNECTION_ID()';
    const before = await value(id);
    await run(transactional('notes.everyWay(); em.query("SELECT * FROM item")'));
    expect(await value(id)).toBe(before);
  });

  it('lists a function that writes, and none that only reads', async () => {
    const create = (name, body) =>
      type === 'postgres'
        ? plpgsql(name, 'int', `${body} RETURN 1`)
        : `CREATE FUNCTION ${name}() RETURNS int BEGIN ${body} RETURN 1; END`;
    const { dryRun, logs, notes } = await start(type, [create('adds', `${WRITE};`), create('only_reads', '')]);
    let rollbacks = 0;
    notes.events.on('fluid-script.rollback', () => rollbacks++);
    const changesOf = async (sql) => (await dryRun(script('', 'em.query(p)'), sql)).changes;
    expect(await changesOf('SELECT adds()')).toMatchObject([{ operation: 'SELECT', table: null, rowCount: null }]);
    expect(logs.at(-1)!.message).toMatch('rolled back an unknown number of rows');
    expect(await changesOf('SELECT only_reads()')).toEqual([]);
    expect(rollbacks).toBe(1);
  });
});

describe('postgres', () => {
  const TENANT = "SELECT coalesce(current_setting('app.tenant', true), '') AS v";

  it.each(postgresWays("set_config('app.tenant', 'acme', true)"))(
    "ends the local setting of %s with the service's transaction",
    async (_, setUp, sql) => {
      const { run, dryRun } = await start('postgres', setUp);
      const body = `const read = async (manager) => (await manager.query(p[1]))[0].v;
        [await em.transaction(async (manager) => { manager.query(p[0]); return read(manager); }), await read(em)]`;
      expect((await dryRun(script('', body), [sql, TENANT])).value).toEqual(['acme', '']);
      expect(await run(transactional(body), [sql, TENANT])).toEqual(['acme', '']);
    },
  );

  // A call of a function that only sets is the script's own way to say SET LOCAL.
  it.each(postgresWays("set_config('app.tenant', 'acme', true)").filter(([way]) => !way.endsWith('function')))(
    'ends the local setting of %s with a statement that is in no transaction of its own',
    async (_, setUp, sql) => {
      const { run, dryRun } = await start('postgres', setUp);
      const body = 'em.query(p[0]); (await em.query(p[1]))[0].v';
      expect((await dryRun(transactional(body), [sql, TENANT])).value).toBe('');
      expect(await run(transactional(body), [sql, TENANT])).toBe('');
    },
  );

  it("drops a function's table after the statement, and keeps what the script set itself", async () => {
    const body = "PERFORM set_config('app.tenant', 'acme', true); CREATE TEMP TABLE r (n int) ON COMMIT DROP; RETURN 1";
    const { run, dryRun } = await start('postgres', [plpgsql('report', 'int', body)]);
    const source = transactional(`em.query("SELECT set_config('app.tenant', 'mine', true)");
      em.query('SELECT report()'); em.query('SELECT report()'); (await em.query(p))[0].v`);
    expect([await run(source, TENANT), (await dryRun(source, TENANT)).value]).toEqual(['mine', 'mine']);
  });

  it('refuses to go on after a first statement whose new trigger it did not know', async () => {
    const database = await freshDatabase('postgres');
    const [{ run }, other] = [await bootOn(database), await bootOn(database)];
    await run(transactional('notes.add("a")'));
    for (const sql of trigger('note', 'AFTER DELETE', "PERFORM set_config('app.tenant', 'acme', true)"))
      await other.dataSource.query(sql);
    await sleep(1100);
    const source = transactional("em.query('DELETE FROM note'); (await em.query(p))[0].v");
    await expect(run(source, TENANT)).rejects.toThrow('"on_note", which has changed');
    expect(await run(source, TENANT)).toBe('');
  });

  it('names the function that computes the name of a setting', async () => {
    const { dryRun } = await start(
      'postgres',
      trigger('item', 'AFTER INSERT', "PERFORM set_config('a.' || TG_OP, '', true)"),
    );
    expect((await dryRun(script('', 'em.query(p)'), WRITE)).error.message).toMatch('the function "on_item" computes');
  });

  it('works for a user who may not read the catalog, and names the grant', async () => {
    const database = await freshDatabase('postgres');
    const { dataSource, labels } = await bootOn(database);
    const username = database.database;
    await dataSource.query(`CREATE USER ${username}; GRANT ALL ON note, note_id_seq TO ${username};
      REVOKE SELECT ON pg_proc FROM public`);
    const { run, dryRun, logs } = await bootOn({ ...database, username, synchronize: false });
    await run(transactional('notes.add("a"); notes.nested("b")'));
    expect((await dryRun(script('', 'notes.add("c")'))).changes).toHaveLength(1);
    expect(await labels()).toEqual(['a', 'b1', 'b2']);
    const warnings = logs.filter(({ level }) => level === 'warn').map(({ message }) => message);
    expect(warnings).toEqual(Array(2).fill(expect.stringMatching('GRANT SELECT ON pg_proc')));
  });

  it('sends nothing before the one statement of a plain transaction, however old the catalog is', async () => {
    const { run, dataSource } = await bootOn({ ...(await freshDatabase('postgres')), poolSize: 1 });
    const source = transactional('em.insert("Note", { label: p })');
    await run(source, 'a');
    await sleep(1100);
    const client = await (dataSource.driver as any).master.connect();
    const query = vi.spyOn(client, 'query');
    client.release();
    await run(source, 'b');
    expect(query.mock.calls.slice(0, 3).map(([sql]) => String(sql).split(' ')[0])).toEqual([
      'START',
      'INSERT',
      'COMMIT',
    ]);
  });

  it('leaves no lock in the pool when several transactions end together', async () => {
    const { run, dataSource } = await bootOn(await freshDatabase('postgres'));
    await dataSource.query('CREATE TABLE item (id int)');
    for (const sql of trigger('item', 'AFTER INSERT', 'PERFORM pg_advisory_lock_shared(6)'))
      await dataSource.query(sql);
    await Promise.all([WRITE, 'SELECT 1', WRITE, 'SELECT 1'].map((sql) => run(transactional('em.query(p)'), sql)));
    const pool = (dataSource.driver as any).master;
    await expect.poll(() => pool.totalCount - pool.idleCount).toBe(0);
    await expect
      .poll(() => dataSource.query("SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND objid = 6"))
      .toEqual([]);
  });

  it('lists what a trigger writes for a statement that matches no row', async () => {
    const { dryRun } = await start('postgres', [
      ...trigger('note', 'AFTER DELETE', WRITE, 'STATEMENT'),
      ...trigger('item', 'AFTER DELETE', WRITE),
    ]);
    const counts = async (sql) => (await dryRun(script('', 'em.query(p)'), sql)).changes.map((each) => each.rowCount);
    expect([await counts('DELETE FROM note'), await counts('DELETE FROM item')]).toEqual([[0, null], [0]]);
  });

  it('warns of a deferred constraint that would fail the commit', async () => {
    const { dryRun, warnings } = await start('postgres', [
      'CREATE TABLE child (id int REFERENCES item DEFERRABLE INITIALLY DEFERRED)',
    ]);
    await dryRun(transactional(`em.query('INSERT INTO child VALUES (1)'); em.query(p)`), WRITE);
    expect(warnings()).toEqual([]);
    await dryRun(transactional(`em.query('INSERT INTO child VALUES (1)')`));
    expect(warnings()).toEqual([expect.stringMatching(/would fail at the commit.*child_id_fkey/)]);
  });
});

it('mariadb: distrusts a trigger whose code the user may not see', async () => {
  const database = await freshDatabase('mariadb');
  const { dataSource } = await bootOn(database);
  const username = database.database;
  await dataSource.query("CREATE TRIGGER t AFTER INSERT ON note FOR EACH ROW DO GET_LOCK('unseen', 0)");
  await dataSource.query(`CREATE USER ${username}`);
  await dataSource.query(`GRANT SELECT, INSERT ON ${username}.* TO ${username}`);
  const limited = await bootOn({ ...database, username, synchronize: false, poolSize: 1 });
  await limited.dryRun(script('', 'notes.add("a")'));
  expect(limited.logs.map(({ message }) => message)).toContainEqual(
    expect.stringMatching('hides its code. Grant .* TRIGGER'),
  );
  expect(await limited.dataSource.query("SELECT RELEASE_LOCK('unseen') AS n")).not.toEqual([{ n: 1 }]);
});

describe.each(['MyISAM', 'Aria'])('mariadb: a %s table behind a trigger or a view', (engine) => {
  const setUp = [
    `CREATE TABLE tally (n int) ENGINE = ${engine}`,
    'CREATE VIEW tallies AS SELECT * FROM tally',
    'CREATE TRIGGER t AFTER INSERT ON item FOR EACH ROW INSERT INTO tally VALUES (1)',
  ];

  it('is refused in a dry run', async () => {
    const { dryRun, value } = await start('mariadb', setUp);
    for (const sql of [WRITE, 'INSERT INTO tallies VALUES (1)']) {
      expect((await dryRun(script('', 'em.query(p)'), sql)).error.message).toMatch('"tally", whose engine cannot');
    }
    expect(Number(await value('SELECT count(*) FROM tally'))).toBe(0);
  });

  it("warns after a rollback, in the app's transaction too", async () => {
    const { run, dataSource, warnings } = await start('mariadb', setUp);
    const failing = transactional('em.query(p); throw new Error("no")');
    await expect(run(failing, "INSERT INTO note (label) VALUES ('a')")).rejects.toThrow('no');
    expect(warnings()).toEqual([]);
    await expect(run(failing, WRITE)).rejects.toThrow('no');
    await dataSource.transaction((transaction) => run(failing, WRITE, { transaction }).catch(() => {}));
    expect(warnings()).toEqual(Array(2).fill(expect.stringMatching('the rollback could not undo everything')));
  });
});

it("postgres: a script's call of a setter holds for its transaction, and another function's setting ends with a warning", async () => {
  const set = "PERFORM set_config('app.tenant', 'acme', true)";
  const { run, dryRun, warnings } = await start('postgres', [
    plpgsql('set_tenant', 'void', set),
    plpgsql('count_items', 'bigint', `${set}; RETURN (SELECT count(*) FROM item)`),
  ]);
  const text = transactional(
    `em.query(p); (await em.query("SELECT coalesce(current_setting('app.tenant', true), '') AS v"))[0].v`,
  );
  expect([await run(text, 'SELECT set_tenant()'), (await dryRun(text, 'SELECT set_tenant()')).value]).toEqual([
    'acme',
    'acme',
  ]);
  expect(warnings()).toEqual([]);
  expect([await run(text, 'SELECT count_items()'), (await dryRun(text, 'SELECT count_items()')).value]).toEqual([
    '',
    '',
  ]);
  expect(warnings()).toEqual(Array(2).fill(expect.stringMatching(/"count_items" ended with its statement/)));
});
