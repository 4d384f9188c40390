import { describe, expect, it } from 'vitest';
import { freshDatabase } from '../../servers/databases.js';
import { bootOn, script, sleep, transactional } from '../support.js';

const STATE = {
  postgres: [
    ['SELECT pg_advisory_lock(42)', 'SELECT count(*) AS n FROM pg_locks WHERE objid = 42 AND pid = pg_backend_pid()'],
    ['SELECT take_lock()', 'SELECT count(*) AS n FROM pg_locks WHERE objid = 43 AND pid = pg_backend_pid()'],
    ["SET app.flag = '1'", "SELECT current_setting('app.flag', true) AS n"],
    ["SELECT set_config('app.flag', '1', false)", "SELECT current_setting('app.flag', true) AS n"],
    ['CREATE TEMP TABLE scratch (n int)', "SELECT count(to_regclass('pg_temp.scratch')) AS n"],
  ],
  mariadb: [
    ['SET FOREIGN_KEY_CHECKS = 0', 'SELECT 1 - @@FOREIGN_KEY_CHECKS AS n'],
    ["SELECT GET_LOCK('a', 0)", "SELECT IS_USED_LOCK('a') = CONNECTION_ID() AS n"],
    ['SELECT take_lock()', "SELECT IS_USED_LOCK('b') = CONNECTION_ID() AS n"],
    ['SELECT @flag := 1', 'SELECT @flag AS n'],
  ],
};
const TAKE_LOCK = {
  postgres: "CREATE FUNCTION take_lock() RETURNS void LANGUAGE sql AS 'SELECT pg_advisory_lock(43)'",
  mariadb: "CREATE FUNCTION take_lock() RETURNS int NO SQL RETURN GET_LOCK('b', 0)",
};
const TENANT = {
  postgres: ["SELECT set_config('app.tenant', $1, false)", "SELECT current_setting('app.tenant') AS tenant"],
  mariadb: ['SET @tenant = ?', 'SELECT @tenant AS tenant'],
};
const CONNECTION_ID = { postgres: 'SELECT pg_backend_pid() AS id', mariadb: 'SELECT CONNECTION_ID() AS id' };

export function sessions(type: 'postgres' | 'mariadb') {
  describe(`${type}: a connection that goes back to the pool`, () => {
    const start = async () => {
      const booted = await bootOn({ ...(await freshDatabase(type)), poolSize: 1 });
      await booted.dataSource.query(TAKE_LOCK[type]);
      return booted;
    };

    it.each(STATE[type])('has nothing left of %s', async (sql, probe) => {
      const { run, dryRun, dataSource } = await start();
      const left = async () => Number((await dataSource.query(probe))[0].n);
      const body = 'em.query(p[0]); Number((await em.query(p[1]))[0].n)';
      expect([(await dryRun(script('', body), [sql, probe])).value, await left()]).toEqual([1, 0]);
      expect([await run(transactional(body), [sql, probe]), await left()]).toEqual([1, 0]);
      const runner = dataSource.createQueryRunner();
      await dryRun(script('', 'p[0].query(p[1])'), [runner, sql]);
      await runner.release();
      expect(await left()).toBe(0);
      await dataSource.transaction((transaction) => run(script('', 'em.query(p)'), sql, { transaction }));
      expect(await left()).toBe(0);
    });

    it('is the same one after ordinary work', async () => {
      const { run, dryRun, dataSource } = await start();
      const before = await dataSource.query(CONNECTION_ID[type]);
      const source = transactional(`notes.everyWay(); em.query("SELECT abs(-1), 'SET x = 1'")`);
      await dryRun(source);
      await run(source);
      expect(await dataSource.query(CONNECTION_ID[type])).toEqual(before);
    });
  });

  describe(`${type}: query runners in one run`, () => {
    const [set, get] = TENANT[type];
    async function start() {
      const booted = await bootOn(await freshDatabase(type));
      const holding = async (sql, values, work) => {
        const runner = booted.dataSource.createQueryRunner();
        try {
          await runner.query(sql, values);
          await sleep(10);
          return await work(runner);
        } finally {
          await runner.release();
        }
      };
      return { ...booted, holding, inRun: (work) => booted.run(transactional('p()'), work) };
    }

    it('each see their own session settings', async () => {
      const { inRun, holding } = await start();
      const read = async (runner) => (await runner.manager.transaction((manager) => manager.query(get)))[0].tenant;
      const tenants = ['a', 'b', 'c', 'd'];
      expect(await inRun(() => Promise.all(tenants.map((tenant) => holding(set, [tenant], read))))).toEqual(tenants);
    });

    it("warn when one asks for a stricter isolation level than the run's", async () => {
      const { inRun, dataSource, logs } = await start();
      const warnings = () => logs.filter(({ level }) => level === 'warn').map(({ message }) => message);
      await inRun(() => dataSource.transaction('READ COMMITTED', async () => {}));
      expect(warnings()).toEqual([]);
      await inRun(() => dataSource.transaction('SERIALIZABLE', async () => {}));
      expect(warnings()).toEqual([expect.stringMatching('asked for a SERIALIZABLE transaction')]);
    });

    it("refuse a call that would see another's settings", async () => {
      const { inRun, holding, notes } = await start();
      await expect(inRun(() => holding(set, ['a'], () => notes.add('a')))).rejects.toThrow('has not been released');
    });

    it('take one lock in turn, and let other work past it', async () => {
      const { inRun, holding, notes, labels } = await start();
      const steps: string[] = [];
      const lock = type === 'postgres' ? 'SELECT pg_advisory_lock(7)' : "SELECT GET_LOCK('turn', 1)";
      const work = (label) =>
        holding(lock, [], async () => {
          steps.push(label);
          await notes.add(label);
          steps.push(label);
        });
      await inRun(() => Promise.all([work('a'), work('b')]));
      expect([steps.join(''), await labels()]).toEqual(['aabb', ['a', 'b']]);
    });

    it("refuse a foreign key or a view that reaches the writes of the run's other connection", async () => {
      const { inRun, dataSource, notes } = await start();
      await dataSource.query('CREATE TABLE reply (note int, FOREIGN KEY (note) REFERENCES note (id))');
      await dataSource.query('CREATE VIEW recent AS SELECT * FROM note');
      const runner = dataSource.createQueryRunner();
      for (const sql of [({ id }) => `INSERT INTO reply VALUES (${id})`, () => 'SELECT * FROM recent']) {
        const work = async () => runner.query(sql(await notes.add('a')));
        await expect(inRun(work)).rejects.toThrow('written to "note" on another connection');
      }
      await runner.release();
    });
  });
}
