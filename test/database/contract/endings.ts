import { expect, it } from 'vitest';
import { latch, script, sleep, transactional } from '../support.js';

export function endings({ start }) {
  it('waits for the calls in flight', async () => {
    const { run, labels } = await start();
    const floating = `['a', 'b'].forEach((label) => em.save('Note', { label })); void notes.nested('c');`;
    await expect(run(transactional(`${floating} throw new Error('no')`))).rejects.toThrow('no');
    await sleep(20);
    expect(await labels()).toEqual([]);
    await run(transactional(floating));
    expect(await labels()).toEqual(['a', 'b', 'c1', 'c2']);
  });

  it('lets later work go on after a commit, and rejects it after a rollback or a dry run', async () => {
    const { run, labels } = await start();
    const { open, opened } = latch();
    const late: any[] = [];
    const source = (label, end = '') =>
      transactional(`em.count('Note'); p.late.push(notes.addLater('${label}', p.opened).catch((e) => e.code)); ${end}`);
    await run(source('committed'), { late, opened });
    await run(source('rolled back', '$RUN.setRollbackOnly()'), { late, opened });
    await run(source('dry'), { late, opened }, { dryRun: true });
    open();
    expect(await Promise.all(late)).toEqual([undefined, 'TRANSACTION_FAILED', 'TRANSACTION_FAILED']);
    expect(await labels()).toEqual(['committed']);
  });

  it('commits past a forgotten runner, which then works by itself', async () => {
    const { run, labels } = await start();
    const body = `const runner = notes.dataSource.createQueryRunner(); runner.manager.save('Note', { label: 'a' }); runner`;
    const runner = await run(transactional(body));
    await runner.manager.transaction((manager) => manager.save('Note', { label: 'b' }));
    await runner.release();
    expect(await labels()).toEqual(['a', 'b']);
  });

  it('has rolled back by the time that a timeout is reported', async () => {
    const { run, notes, labels } = await start();
    const { open, opened } = latch();
    const body = `em.transaction(async () => { notes.add('a'); notes.addLater('b', p); })`;
    await expect(run(transactional(body), opened, { timeout: 150 })).rejects.toMatchObject({
      code: 'SCRIPT_TIMED_OUT',
    });
    await notes.add('a');
    open();
    await sleep(20);
    expect(await labels()).toEqual(['a']);
  });

  it('succeeds when a cancellation comes during the commit', async () => {
    const { run, dataSource, labels } = await start();
    const controller = new AbortController();
    dataSource.subscribers.push({ beforeTransactionCommit: () => (controller.abort(), sleep(30)) });
    expect(await run(transactional('notes.add("a"); 7'), undefined, { signal: controller.signal })).toBe(7);
    expect(await labels()).toEqual(['a']);
  });

  it('fails when the commit does, and leaves the connection clean', async () => {
    const { run, dataSource, labels } = await start({}, { database: { poolSize: 1 } });
    const refuse = () => Promise.reject(new Error('refused'));
    dataSource.subscribers.push({ beforeTransactionCommit: refuse, beforeTransactionRollback: refuse });
    await expect(run(transactional('notes.add("a")'))).rejects.toThrow(/commit failed on the data source "default"/);
    dataSource.subscribers.pop();
    await run(transactional('notes.add("b")'));
    expect(await labels()).toEqual(['b']);
  });

  it('gives each attempt of an interceptor its own transaction, inside the dry run', async () => {
    class Retry {
      static notes;
      async aroundInvoke({ proceed }) {
        await Retry.notes.add('audit');
        return proceed().catch(proceed);
      }
    }
    const { run, dryRun, notes, labels } = await start({}, { providers: [Retry] });
    Retry.notes = notes;
    const body = 'notes.add("a"); if (p.tries++ === 0) throw new Error("first"); p.tries';
    const source = script('@Transactional @Interceptors({Retry.class})', body);
    expect(await dryRun(source, { tries: 0 })).toMatchObject({ value: 2 });
    expect(await labels()).toEqual([]);
    expect(await run(source, { tries: 0 })).toBe(2);
    expect(await labels()).toEqual(['a', 'audit']);
  });
}
