import { describe, expect, it } from 'vitest';
import { freshDatabase } from '../../servers/databases.js';
import { bootOn, script, transactional } from '../support.js';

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
}
