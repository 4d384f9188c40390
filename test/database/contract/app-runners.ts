import { expect, it, onTestFinished, vi } from 'vitest';
import { latch, Note, script, sleep, transactional, withAttribute } from '../support.js';

const insert = (label) => `p.manager.save('Note', { label: '${label}' });`;

/** A runner that the test releases, with the app's transaction open on it if `label` is given. */
async function runnerOn(dataSource, label?) {
  const runner = dataSource.createQueryRunner();
  onTestFinished(() => runner.release());
  if (label) {
    await runner.startTransaction();
    await runner.manager.insert(Note, { label });
  }
  return runner;
}

export function appRunners({ type, start }) {
  const onServers = it.skipIf(type === 'sqlite');

  it('covers a query runner that the app made earlier', async () => {
    const { run, dryRun, dataSource, labels } = await start();
    const runner = await runnerOn(dataSource);
    const { changes } = await dryRun(script('', insert('dry')), runner);
    expect(changes).toMatchObject([{ operation: 'INSERT', table: 'note', rowCount: 1 }]);
    await expect(run(transactional(`${insert('failed')} throw new Error('no')`), runner)).rejects.toThrow('no');
    await run(transactional(insert('kept')), runner);
    await runner.manager.save(Note, { label: 'app' });
    expect(await labels()).toEqual(['app', 'kept']);
  });

  onServers.each(['startTransaction', 'BEGIN'])("leaves the app's transaction unharmed, begun by %s", async (how) => {
    const { run, dryRun, dataSource, labels } = await start();
    const runner = await runnerOn(dataSource);
    await (how === 'BEGIN' ? runner.query(how) : runner.startTransaction());
    await runner.manager.insert(Note, { label: 'before' });
    const dry = await dryRun(script('', `${insert('dry')} p.manager.count('Note')`), runner);
    expect([dry.value, dry.changes.length]).toEqual([2, 1]);
    await expect(run(transactional(`${insert('a')} ${insert('before')}`), runner)).rejects.toThrow(/duplicate/i);
    await run(transactional(insert('kept')), runner);
    await runner.manager.insert(Note, { label: 'after' });
    expect(await labels()).toEqual([]);
    await runner.query('COMMIT');
    expect(await labels()).toEqual(['after', 'before', 'kept']);
  });

  onServers("makes the app's statements, commit and release wait for a run that has its runner", async () => {
    const { dryRun, dataSource, labels } = await start({}, { database: { poolSize: 1 } });
    const runner = await runnerOn(dataSource, 'before');
    const [written, finish] = [latch(), latch()];
    const body = `${insert('dry')} p.open(); await p.opened;`;
    const running = dryRun(script('', body), { manager: runner.manager, open: written.open, opened: finish.opened });
    await written.opened;
    const app = runner.manager.insert(Note, { label: 'during' }).then(() => runner.commitTransaction());
    await sleep(50);
    finish.open();
    await Promise.all([running, app]);
    await dryRun(script('', `${insert('dry')} p.release();`), runner);
    expect(await labels()).toEqual(['before', 'during']);
  });

  onServers('gives the runner back when the run waits for the app', async () => {
    const { dryRun, dataSource, labels } = await start();
    const runner = await runnerOn(dataSource, 'before');
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    const written = latch();
    const app = written.opened.then(() => runner.manager.insert(Note, { label: 'during' }));
    const body = `${insert('dry')} p.open(); await p.app; ${insert('dry2')}`;
    const running = dryRun(script('', body), { manager: runner.manager, open: written.open, app });
    await written.opened;
    while (!(await Promise.race([running, sleep(5)]))) vi.advanceTimersByTime(2000);
    expect((await running).error.message).toMatch('the app waited 5000 ms to use that runner');
    await runner.commitTransaction();
    expect(await labels()).toEqual(['before', 'during']);
  });

  onServers("refuses to end the app's transaction, or to read past the run's own writes", async () => {
    const { dryRun, dataSource, labels } = await start();
    const runner = await runnerOn(dataSource, 'app');
    const errorOf = async (body) => (await dryRun(script('', body), runner)).error.message;
    expect(await errorOf(`${insert('a')} p.commitTransaction()`)).toMatch('cannot commit or roll back');
    expect(await errorOf(`${insert('a')} p.query('COMMIT')`)).toMatch('would begin or end the transaction');
    expect(await errorOf("notes.add('a'); p.manager.count('Note')")).toMatch('written to "note" on another connection');
    await runner.commitTransaction();
    expect(await labels()).toEqual(['app']);
  });

  it("covers a calling script's runner in the dry run that it starts", async () => {
    const { run, labels } = await start();
    const body = `em.transaction(async (manager) => {
      manager.insert('Note', { label: 'kept' });
      notes.scripts.evaluate(p, { p: { manager } }, { dryRun: true });
    })`;
    await run(transactional(body), script('', insert('dry')));
    expect(await labels()).toEqual(['kept']);
  });

  it('covers a runner that an earlier transaction left behind', async () => {
    const { run, dryRun, labels } = await start();
    const runner = await run(transactional('notes.dataSource.createQueryRunner()'));
    expect((await dryRun(script('', insert('dry')), runner)).changes).toHaveLength(1);
    await runner.release();
    expect(await labels()).toEqual([]);
  });

  it('runs rules inside the transactions that it is given, on no other connection', async () => {
    const rule = withAttribute('MANDATORY', 'notes.add(p + "-rule"); notes.repository.countBy({ label: p })');
    const { scripts, dataSource, labels } = await start({ rule }, { database: { poolSize: 4 } });
    const order = (label) =>
      dataSource.transaction(async (transaction) => {
        await transaction.insert(Note, { label });
        expect(await scripts.run('rule', { p: label }, { transaction })).toBe(1);
        if (label === 'd') throw new Error('no');
      });
    const failures: string[] = [];
    const placing = (label) => order(label).catch(({ message }) => failures.push(message));
    if (type === 'sqlite') for (const label of 'abcd') await placing(label);
    else await Promise.all([...'abcd'].map(placing));
    expect([failures, await labels()]).toEqual([['no'], ['a', 'a-rule', 'b', 'b-rule', 'c', 'c-rule']]);
  });

  it('leaves nothing of a failed, stopped or dry run in the transaction that it is given', async () => {
    const { run, dataSource, labels } = await start();
    const transaction = await runnerOn(dataSource, 'app');
    const running = (end, options = {}) => run(script('', `notes.add('a'); ${end}`), 0, { transaction, ...options });
    await expect(running('notes.add("app")')).rejects.toThrow(/duplicate|unique/i);
    await expect(running('$RUN.setRollbackOnly()')).rejects.toThrow('called setRollbackOnly()');
    await expect(running('await new Promise(() => {})', { timeout: 100 })).rejects.toThrow('timed out');
    expect(await running('em.count("Note")', { dryRun: true })).toBe(2);
    await Promise.all(['b', 'c'].map((label) => run(transactional('notes.nested(p)'), label, { transaction })));
    await transaction.commitTransaction();
    expect(await labels()).toEqual(['app', 'b1', 'b2', 'c1', 'c2']);
  });

  onServers("keeps REQUIRES_NEW out of the app's transaction", async () => {
    const { run, dataSource, labels } = await start();
    const runner = await runnerOn(dataSource, 'app');
    await run(withAttribute('REQUIRES_NEW', insert('a')), runner);
    await run(withAttribute('REQUIRES_NEW', 'notes.add("b")'), 0, { transaction: runner });
    await runner.rollbackTransaction();
    expect(await labels()).toEqual(['a', 'b']);
  });

  it('refuses a transaction option that has no transaction, or a run in the background', async () => {
    const { scripts, dataSource } = await start({ rule: '1' });
    const { manager } = dataSource;
    await expect(scripts.run('rule', {}, { transaction: manager })).rejects.toThrow('has no transaction open');
    await expect(scripts.run('rule', {}, { transaction: {} })).rejects.toThrow('an EntityManager or a QueryRunner');
    await expect(scripts.start('rule', {}, { transaction: manager })).rejects.toThrow('Use run() instead');
  });
}
