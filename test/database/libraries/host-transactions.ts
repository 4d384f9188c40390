import { describe, expect, it } from 'vitest';
import { latch, Note, script, sleep } from '../support.js';

const using = (header, body) => script(`${header}\n@Inject("LIBRARY") any library`, body);
const plain = (body) => using('', body);
const transactional = (body) => using('@Transactional', body);
const inserted = (rowCount) => [{ operation: 'INSERT', table: 'note', rowCount }];

/** Does `work` between two writes of the host's own transaction, which then commits or rolls back. */
async function inHost(library, commits, work) {
  const rollback = new Error('The host rolls back');
  const ending = library.transaction(async () => {
    await library.add('before');
    await work();
    await library.add('later');
    if (!commits) throw rollback;
  });
  await ending.catch((error) => {
    if (error !== rollback) throw error;
  });
}

export function hostTransactions({ start }) {
  // This stays first, so that its run is the first of the process.
  it("works as ever after a first run inside the host's transaction", async () => {
    const { library, run, dryRun, dataSource, committed } = await start();
    await library.transaction(() => run(transactional('1')));
    const written = latch();
    const failSlowly = () =>
      dataSource.transaction(async (manager) => {
        await manager.insert(Note, { label: 'undone' });
        written.open();
        await sleep(50);
        throw new Error('service');
      });
    const beside = `const other = p.failSlowly().catch(() => {}); await p.written; library.add('mine'); await other;`;
    await run(transactional(beside), { failSlowly, written: written.opened });
    await expect(run(transactional('library.add("failed"); throw new Error("script")'))).rejects.toThrow('script');
    expect((await dryRun(plain('library.add("dry")'))).changes).toMatchObject(inserted(1));
    await inHost(library, true, () => {});
    await inHost({ ...library, add: (label) => library.add(`${label} again`) }, false, () => {});
    expect(await committed()).toEqual(['before', 'later', 'mine']);
  });

  describe.each([
    ['commits', true],
    ['rolls back', false],
  ])('in a host transaction that %s', (_, commits) => {
    const withHost = (...labels) => (commits ? ['before', 'later', ...labels] : []);

    it("a dry run sees the host's rows, and is undone and listed", async () => {
      const { library, dryRun, committed } = await start();
      await inHost(library, commits, async () => {
        for (const kind of [plain, transactional]) {
          const report = await dryRun(kind('library.add("dry"); library.count()'));
          expect(report).toMatchObject({ value: 2, changes: inserted(1) });
          expect(await library.count()).toBe(1);
        }
        expect(await committed()).toEqual([]);
      });
      expect(await committed()).toEqual(withHost());
    });

    it('a dry run keeps no write, whichever way it takes', async () => {
      const { library, dryRun, committed } = await start();
      const body = `library.add('a'); library.transaction(() => library.add('b')); notes.add('c');
        em.insert('Note', { label: 'd' }); notes.dataSource.query("INSERT INTO note (label) VALUES ('e')");
        notes.nested('f', false); notes.byHand('g', false);`;
      await inHost(library, commits, async () => {
        const { error, changes } = await dryRun(plain(body));
        expect([error, changes.reduce((sum, { rowCount }) => sum + rowCount, 0)]).toEqual([undefined, 9]);
      });
      expect(await committed()).toEqual(withHost());
    });

    it('a failed script is undone, and the host goes on', async () => {
      const { library, run, committed } = await start();
      await inHost(library, commits, async () => {
        const throwing = transactional('library.add("a"); notes.add("b"); throw new Error("script")');
        await expect(run(throwing)).rejects.toThrow('script');
        // On PostgreSQL a failed statement spoils the transaction that it is in.
        await expect(run(transactional('library.add("c"); library.add("before")'))).rejects.toThrow(/duplicate/i);
        expect(await library.count()).toBe(1);
      });
      expect(await committed()).toEqual(withHost());
    });

    it("a successful script shares the host's fate", async () => {
      const { library, run, committed } = await start();
      await inHost(library, commits, async () => {
        expect(await run(transactional('library.add("script"); library.count()'))).toBe(2);
        expect(await committed()).toEqual([]);
      });
      expect(await committed()).toEqual(withHost('script'));
    });

    it('a REQUIRES_NEW script commits by itself', async () => {
      const { library, run, committed } = await start();
      await inHost(library, commits, async () => {
        await run(using('@TransactionAttribute(REQUIRES_NEW)', 'library.add("own")'));
        expect(await committed()).toEqual(['own']);
      });
      expect(await committed()).toEqual([...withHost(), 'own']);
    });

    it.each([
      ['an EntityManager', (manager) => manager],
      ['a QueryRunner', (manager) => manager.queryRunner],
    ])('the option `transaction` joins %s', async (_name, pick) => {
      const { library, run, committed } = await start();
      await inHost(library, commits, async () => {
        const options = { transaction: pick(library.manager()) };
        expect(await run(plain('notes.repository.count()'), undefined, options)).toBe(1);
        expect(await run(transactional('notes.add("script"); em.count("Note")'), undefined, options)).toBe(2);
        const throwing = transactional('notes.add("failed"); throw new Error("script")');
        await expect(run(throwing, undefined, options)).rejects.toThrow('script');
        expect(await run(plain('notes.add("dry"); em.count("Note")'), undefined, { ...options, dryRun: true })).toBe(3);
        expect(await committed()).toEqual([]);
      });
      expect(await committed()).toEqual(withHost('script'));
    });
  });

  it('the option `transaction` takes no second connection', async () => {
    const labels = ['a', 'b', 'c', 'd'];
    const { library, run, committed } = await start({}, { poolSize: labels.length });
    const latches = labels.map(() => latch());
    const rule = transactional('const seen = await notes.repository.find(); notes.add(p); seen.map((n) => n.label)');
    const request = (label, index) =>
      library.transaction(async () => {
        await library.add(label);
        latches[index].open();
        await Promise.all(latches.map(({ opened }) => opened));
        return run(rule, `${label}2`, { transaction: library.manager() });
      });
    expect(await Promise.all(labels.map(request))).toEqual(labels.map((label) => expect.arrayContaining([label])));
    expect(await committed()).toEqual(labels.flatMap((label) => [label, `${label}2`]));
  });

  it("makes a savepoint of the library's transaction inside a script's", async () => {
    const { library, run, dryRun, committed } = await start();
    const service = (label, fails) =>
      library.transaction(async () => {
        await library.add(label);
        if (fails) throw new Error('service');
      });
    const body = `library.add('a'); p('undone', true).catch(() => {}); p('b', false); library.add('c');`;
    for (const kind of [plain, transactional]) {
      expect(await dryRun(kind(`${body} library.count()`), service)).toMatchObject({ value: 3, changes: inserted(4) });
    }
    await expect(run(transactional(`${body} throw new Error('script')`), service)).rejects.toThrow('script');
    expect(await committed()).toEqual([]);
    await run(transactional(body), service);
    expect(await committed()).toEqual(['a', 'b', 'c']);
  });
}
