import { describe, expect, it } from 'vitest';
import { outsideRun } from '../../../lib/index.js';
import { freshDatabase, ownServer } from '../../servers/databases.js';
import { bootOn, latch, script, sleep, transactional, withAttribute } from '../support.js';

export function serverFaults(type) {
  describe(`${type}: faults`, () => {
    it('fails the runs whose database goes away, and works again once it is back', async () => {
      const server = await ownServer(type);
      const { run, labels } = await bootOn(await freshDatabase(type, server.port));
      const gone = latch();
      const failures: any[] = [];
      for (const rest of ['', 'notes.add("more");', 'notes.add("more").catch(() => {});']) {
        const { open, opened } = latch();
        const source = transactional(`notes.add('n${failures.length}'); p.open(); await p.opened; ${rest}`);
        failures.push(run(source, { open, opened: gone.opened }).catch((error) => error));
        await opened;
      }
      await server.kill();
      gone.open();
      expect(await Promise.all(failures)).toEqual(Array(3).fill(expect.any(Error)));
      await expect(run(transactional('notes.add("down")'))).rejects.toThrow(/ECONNREFUSED/);
      await server.start();
      await run(transactional('notes.add("back")'));
      expect(await labels()).toEqual(['back']);
    }, 60_000);

    it('cuts the connection of a run that times out in a long statement', async () => {
      const { run, labels } = await bootOn({ ...(await freshDatabase(type)), poolSize: 1 });
      const source = transactional(`notes.add('a'); em.query('SELECT ${type === 'postgres' ? 'pg_' : ''}sleep(300)');`);
      await expect(run(source, 0, { timeout: 300 })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
      await run(transactional('notes.add("b")'));
      expect(await labels()).toEqual(['b']);
    });

    it.each(['its own', "the app's"])('frees the locks of a run that is stopped on %s connection', async (whose) => {
      const { run, labels, notes, dataSource } = await bootOn({ ...(await freshDatabase(type)), poolSize: 1 });
      await notes.add('a');
      const slow = type === 'postgres' ? 'pg_sleep(300)' : 'BENCHMARK(2000000000, MD5(1))';
      const source = script('', `em.query("UPDATE note SET label = 'b'"); em.query('SELECT ${slow}');`);
      const stopped = (options) =>
        expect(run(source, 0, { timeout: 500, ...options })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
      if (whose === 'its own') await stopped({ dryRun: true });
      else await dataSource.transaction((transaction) => stopped({ transaction }));
      await dataSource.query('SELECT * FROM note FOR UPDATE NOWAIT');
      expect(await labels()).toEqual(['a']);
    });

    it('fails a dry run that has lost its connection, even if the script catches the errors', async () => {
      const { dryRun, notes, dataSource } = await bootOn(await freshDatabase(type));
      const { error } = await dryRun(script('', 'p()'), async () => {
        const isPostgres = type === 'postgres';
        const [{ id }] = await dataSource.query(`SELECT ${isPostgres ? 'pg_backend_pid' : 'CONNECTION_ID'}() AS id`);
        await outsideRun(() => dataSource.query(isPostgres ? `SELECT pg_terminate_backend(${id})` : `KILL ${id}`));
        await sleep(50);
        await notes.add('a').catch(() => {});
      });
      expect(error.message).toMatch('The dry run lost its transaction');
    });

    it('gives up on a second connection when suspended transactions hold the whole pool', async () => {
      const files = Object.fromEntries(
        ['REQUIRES_NEW', 'NOT_SUPPORTED'].map((name) => [name, withAttribute(name, `notes.add('${name}');`)]),
      );
      const { run, labels } = await bootOn({ ...(await freshDatabase(type)), poolSize: 1 }, files);
      const body = 'notes.add("a"); Promise.all(p.map((name) => $SCRIPTS.run(name).catch(String)))';
      const errors = await run(transactional(body), Object.keys(files));
      expect(errors).toEqual(Array(2).fill(expect.stringContaining('while holding another')));
      expect(await labels()).toEqual(['a']);
    });
  });
}
