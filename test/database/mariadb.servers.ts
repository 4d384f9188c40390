import { expect, it } from 'vitest';
import { freshDatabase } from '../servers/databases.js';
import { transactionContract } from './contract/index.js';
import { serverFaults } from './contract/server-faults.js';
import { sessions } from './contract/sessions.js';
import { bootOn, latch, transactional } from './support.js';

transactionContract('mariadb', () => freshDatabase('mariadb'));
serverFaults('mariadb');
sessions('mariadb');

it('refuses implicit commits, and in a dry run tables that cannot roll back', async () => {
  const { run, dryRun, dataSource, labels } = await bootOn(await freshDatabase('mariadb'));
  await dataSource.query('CREATE TABLE tally (n int) ENGINE = MyISAM');
  await dataSource.query('CREATE PROCEDURE finish() ROLLBACK');
  const sending = transactional('notes.add("a"); em.query(p);');
  await expect(run(transactional('notes.add("a"); notes.repository.clear();'))).rejects.toThrow('refuses "TRUNCATE');
  await expect(run(sending, 'CALL finish()')).rejects.toThrow('a stored procedure ended it');
  expect((await dryRun(sending, 'INSERT INTO `tally` VALUES (1)')).error.message).toMatch('cannot roll back');
  expect((await dryRun(sending, 'SELECT * FROM tally')).error).toBeUndefined();
  expect([await labels(), await dataSource.query('SELECT * FROM tally')]).toEqual([[], []]);
});

it('commits nothing of a script that catches a deadlock and goes on', async () => {
  const { run, notes, labels } = await bootOn(await freshDatabase('mariadb'));
  const ids = [(await notes.add('x')).id, (await notes.add('y')).id];
  const latches = [latch(), latch()];
  const body = `const lock = (id) => em.query('SELECT * FROM note WHERE id = ? FOR UPDATE', [id]);
    lock(p.ids[p.me]); p.latches[p.me].open(); await p.latches[1 - p.me].opened;
    lock(p.ids[1 - p.me]).catch(() => {});
    notes.add('after' + p.me);`;
  const outcomes = await Promise.allSettled([0, 1].map((me) => run(transactional(body), { ids, latches, me })));
  const winner = outcomes.findIndex(({ status }) => status === 'fulfilled');
  expect((outcomes[1 - winner] as any).reason.message).toMatch(/cannot go on or commit: Deadlock/);
  expect(await labels()).toEqual([`after${winner}`, 'x', 'y']);
});
