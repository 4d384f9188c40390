import { expect, it, onTestFinished, vi } from 'vitest';
import { EVERY_WAY, labelsOf, latch, script, sleep, transactional } from '../support.js';

export function joining({ type, create, start }) {
  it('covers every way in which a service writes', async () => {
    const { run, labels } = await start();
    await expect(run(transactional('notes.everyWay(); throw new Error("no")'))).rejects.toThrow('no');
    expect(await labels()).toEqual([]);
    expect(await run(transactional('notes.everyWay(); em.count("Note")'))).toBe(7);
    expect(await labels()).toEqual(EVERY_WAY);
  });

  it.each(['nested', 'byHand'])('lets %s siblings take turns', async (way) => {
    const { run, labels } = await start();
    const siblings = `notes.${way}('a', true), notes.add('b'), notes.${way}('c'), notes.${way}('d', true), notes.add('e')`;
    await run(transactional(`Promise.allSettled([${siblings}]); notes.add('f');`));
    expect(await labels()).toEqual(['b', 'c1', 'c2', 'e', 'f']);
  });

  const opening = `async function open() {
      const runner = notes.dataSource.createQueryRunner();
      await runner.connect();
      await runner.startTransaction();
      return runner;
    }
    const runner = await open();`;

  it('lets a read past a nested transaction that waits for it', async () => {
    const { run, labels } = await start();
    await run(
      transactional(`${opening}
        runner.manager.insert('Note', { label: 'a' + (await notes.repository.countBy({ label: 'x' })) });
        runner.commitTransaction();
        runner.release();
        const shared = new Promise((resolve) => setTimeout(resolve, 20)).then(() => notes.repository.find());
        em.transaction(async (manager) => manager.insert('Note', { label: 'b' + (await shared).length }));`),
    );
    expect(await labels()).toEqual(['a0', 'b1']);
  });

  it("shows a read nothing of a sibling's unfinished writes", async () => {
    const { run } = await start();
    const body = `const slow = em.transaction(async (manager) => {
        manager.insert('Note', { label: 'a' });
        p.open();
        await new Promise((resolve) => setTimeout(resolve, 150));
        throw new Error('nested');
      }).catch(() => {});
      await p.opened;
      notes.repository.count()`;
    expect(await run(transactional(body), latch())).toBe(0);
  });

  it('gives up on a write that a nested transaction waits for', async () => {
    const { run, labels } = await start();
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    const began = latch();
    const failure = run(transactional(`${opening} p.open(); notes.add('a');`), began).catch(String);
    await began.opened;
    while (!(await Promise.race([failure, sleep(5)]))) vi.advanceTimersByTime(10_000);
    expect(await failure).toMatch('for a nested transaction that sends nothing');
    expect(await labels()).toEqual([]);
  });

  it('nests transactions on one manager, which has persist', async () => {
    const { run, labels } = await start();
    await run(
      transactional(`em.transaction(async (outer) => {
        const inner = (label) => outer.transaction(async (manager) => {
          manager.persist('Note', { label });
          outer.persist('Note', { label: label + '2' });
          if (label === 'b') throw new Error('inner');
        });
        Promise.allSettled(['a', 'b', 'c'].map(inner));
      })`),
    );
    expect(await labels()).toEqual(['a', 'a2', 'c', 'c2']);
  });

  it('lets no service end the transaction', async () => {
    const { run, labels } = await start();
    const body = `notes.add('a');
      const runner = notes.dataSource.createQueryRunner();
      runner.commitTransaction();
      for (const sql of ['COMMIT', '/* x */ commit', 'ROLLBACK', 'BEGIN']) runner.query(sql).catch((e) => p.push(e.code));
      runner.release();
      notes.add('b');
      $RUN.setRollbackOnly();`;
    const codes = [];
    await run(transactional(body), codes);
    expect(codes).toEqual(Array(4).fill('TRANSACTION_FAILED'));
    expect(await labels()).toEqual([]);
  });

  it('survives a failed statement in a nested transaction, and never hides one that spoils the commit', async () => {
    const { run, labels } = await start();
    await run(transactional(`notes.add('a'); em.transaction(() => notes.add('a')).catch(() => {}); notes.add('b');`));
    const caught = run(transactional(`notes.add('c'); notes.add('c').catch(() => {});`));
    if (type === 'postgres') await expect(caught).rejects.toThrow(/cannot go on or commit: duplicate key/);
    else await caught;
    expect(await labels()).toEqual(type === 'postgres' ? ['a', 'b'] : ['a', 'b', 'c']);
  });

  it('can write while it reads a stream', async () => {
    const { run, labels } = await start();
    await run(
      transactional(`notes.add('a');
        const rows = await notes.repository.createQueryBuilder('n').select('n.label', 'label').stream();
        for await (const { label } of rows) notes.add(label + '2');`),
    );
    expect(await labels()).toEqual(['a', 'a2']);
  });

  it('leaves other scripts and plain requests alone', async () => {
    const { run, notes, labels } = await start();
    const [written, finish] = [latch(), latch()];
    const body = 'notes.add("gone"); p.open(); await p.opened; throw new Error("no")';
    const failing = run(transactional(body), { open: written.open, opened: finish.opened }).catch(() => {});
    await written.opened;
    const others = [
      run(transactional('notes.add("script")')),
      notes.add('plain'),
      notes.nested('x'),
      notes.nested('y'),
    ];
    await sleep(30);
    finish.open();
    await Promise.all([failing, ...others]);
    expect(await labels()).toEqual(['plain', 'script', 'x1', 'x2', 'y1', 'y2']);
  });

  it('keeps exactly the rows of the half of 200 runs that succeed, on a pool of 10', async () => {
    const body = `notes.add('a' + p); em.transaction(() => notes.add('b' + p)); if (p % 2) throw new Error('odd');`;
    const { scripts, labels } = await start({ write: transactional(body) }, { database: { poolSize: 10 } });
    const numbers = [...Array(200).keys()];
    const outcomes = await Promise.allSettled(numbers.map((p) => scripts.run('write', { p })));
    expect(outcomes.map(({ reason }: any) => reason?.message)).toEqual(numbers.map((p) => (p % 2 ? 'odd' : undefined)));
    expect(await labels()).toEqual(numbers.flatMap((p) => (p % 2 ? [] : [`a${p}`, `b${p}`])).sort());
  });

  it('spans several data sources', async () => {
    const { app, run, dryRun, labels } = await start({}, { second: await create() });
    const header = '@Transactional @PersistenceContext(unitName = "second") EntityManager other';
    const both = script(header, 'notes.add("a"); other.persist("Note", { label: "b" }); if (p) throw new Error("no")');
    const all = async () => [await labels(), await labelsOf(app.get('secondDataSource'))];
    await expect(run(both, true)).rejects.toThrow('no');
    expect((await dryRun(both)).changes.map(({ dataSource }) => dataSource)).toEqual(['default', 'second']);
    expect(await all()).toEqual([[], []]);
    await run(both);
    expect(await all()).toEqual([['a'], ['b']]);
  });
}
