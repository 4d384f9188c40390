import { expect, it } from 'vitest';
import { latch, selfManaged } from '../support.js';

export function userTransactions({ start }) {
  it('begins, commits and rolls back with no await', async () => {
    const { run, labels } = await start();
    const statuses = await run(
      selfManaged(`const statuses = [tx.getStatus()];
        tx.begin(); em.persist('Note', { label: 'a' }); statuses.push(tx.getStatus()); tx.commit();
        tx.begin(); notes.everyWay().catch(() => {}); tx.rollback();
        notes.add('b');
        tx.begin(); notes.add('c'); tx.setRollbackOnly(); statuses.push(tx.getStatus());
        tx.commit().catch((error) => statuses.push(error.code));
        statuses`),
    );
    expect(statuses).toEqual([6, 0, 1, 'TRANSACTION_FAILED']);
    expect(await labels()).toEqual(['a', 'b']);
  });

  it('works from helpers, callbacks and synchronous functions', async () => {
    const { run, labels } = await start();
    await run(
      selfManaged(`async function open() { await null; tx.begin(); }
        function atOnce() { tx.begin(); em.persist('Note', { label: 'c' }); tx.commit(); }
        open(); notes.add('a'); notes.add('a').catch(() => tx.rollback());
        notes.add('b');
        atOnce();`),
    );
    expect(await labels()).toEqual(['b', 'c']);
  });

  it('rejects the work that outlives a rollback while the script goes on', async () => {
    const { run, labels } = await start();
    const body = `tx.begin(); const late = notes.addLater('late', p.opened).catch((e) => e.code); tx.rollback();
      p.open(); notes.add('a'); late`;
    expect(await run(selfManaged(body), latch())).toBe('TRANSACTION_FAILED');
    expect(await labels()).toEqual(['a']);
  });

  it('releases more open transactions than the pool has connections', async () => {
    const files = { open: selfManaged('tx.begin(); notes.add("n" + p);') };
    const { scripts, labels } = await start(files, { database: { poolSize: 2 } });
    const errors = await Promise.all([1, 2, 3, 4, 5, 6].map((p) => scripts.run('open', { p }).catch(String)));
    expect(errors).toEqual(Array(6).fill(expect.stringMatching(/still open, so it was rolled back/)));
    expect(await labels()).toEqual([]);
  });

  it('keeps the reason for a failed commit when the script rolls back after it', async () => {
    const { run, labels } = await start();
    const guarded = (work) => selfManaged(`try { tx.begin(); ${work} } catch (error) { tx.rollback(); throw error; }`);
    await expect(run(guarded('notes.add("a"); tx.setRollbackOnly(); tx.commit();'))).rejects.toThrow('setRollbackOnly');
    await expect(run(guarded('notes.add("b"); tx.commit(); throw new Error("late");'))).rejects.toThrow(
      'begin() first',
    );
    expect(await labels()).toEqual(['b']);
  });

  it('refuses misuse, and a commit after a stop', async () => {
    const { run, labels } = await start();
    await expect(run(selfManaged('tx.commit();'))).rejects.toThrow('Call begin() first');
    await expect(run(selfManaged('tx.begin(); tx.begin();'))).rejects.toThrow('begin() twice');
    const stopped = 'tx.begin(); try { notes.add("a"); await new Promise(() => {}); } finally { tx.commit(); }';
    await expect(run(selfManaged(stopped), 0, { timeout: 100 })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
    expect(await labels()).toEqual([]);
  });
}
