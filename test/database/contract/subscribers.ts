import { expect, it } from 'vitest';
import { latch, Note, script, transactional } from '../support.js';

/** Collects labels as they are inserted, drops them on a rollback and publishes them on a commit. */
const COLLECTORS = {
  'in data': (published) => ({
    afterInsert: ({ queryRunner, entity }) => void (queryRunner.data.labels ??= []).push(entity.label),
    afterTransactionRollback: ({ queryRunner }) => void (queryRunner.data.labels = []),
    afterTransactionCommit: ({ queryRunner }) => void published.push(...(queryRunner.data.labels ?? [])),
  }),
  'by runner': (published, held = new Map()) => ({
    afterInsert: ({ queryRunner, entity }) =>
      void held.set(queryRunner, [...(held.get(queryRunner) ?? []), entity.label]),
    afterTransactionRollback: ({ queryRunner }) => void held.delete(queryRunner),
    afterTransactionCommit: ({ queryRunner }) =>
      void (queryRunner.isTransactionActive || published.push(...(held.get(queryRunner) ?? []))),
  }),
};

export function subscribers({ start }) {
  it('tells subscribers of the real commit, and covers what they write before it', async () => {
    const { run, dataSource, notes, labels } = await start();
    const heard: any[] = [];
    dataSource.subscribers.push({
      afterInsert: ({ entity, queryRunner }) => {
        (queryRunner.data.labels ??= []).push(entity.label);
        return entity.label === 'a1' ? notes.add('audit') : undefined;
      },
      beforeTransactionCommit: ({ queryRunner }) => queryRunner.data.labels && notes.add('before'),
      async afterTransactionCommit({ queryRunner }) {
        if (queryRunner.data.labels) heard.push(queryRunner.data.labels, await queryRunner.manager.count(Note));
        throw new Error('too late to matter');
      },
    });
    await expect(run(transactional('notes.nested("a"); throw new Error("no")'))).rejects.toThrow('no');
    await run(transactional('notes.nested("a")'));
    expect(heard).toEqual([['a1', 'audit', 'a2', 'before'], 4]);
    expect(await labels()).toEqual(['a1', 'a2', 'audit', 'before']);
  });

  it.each(Object.keys(COLLECTORS))('has a subscriber that collects %s publish just what is committed', async (kind) => {
    const failing = transactional('notes.add("observed"); notes.nested("o"); throw new Error("no")');
    const { run, dryRun, dataSource, labels } = await start({ observer: failing.replace('*/', '@Observes("go")\n*/') });
    const published: string[] = [];
    dataSource.subscribers.push(COLLECTORS[kind](published));
    const body = `notes.add('a'); notes.nested('b'); notes.nested('c', true).catch(() => {}); notes.byHand('d', true);
      notes.byHand('e'); notes.events.emitAsync('go'); notes.scripts.evaluate(p.dry, {}, { dryRun: true }); notes.add('f');
      if (p.published.length > 0 || p.fails) throw new Error('no');`;
    const given = { published, dry: script('', 'notes.add("dry"); notes.nested("x")') };
    await expect(run(transactional(body), { ...given, fails: true })).rejects.toThrow('no');
    expect((await dryRun(transactional(body), given)).error).toBeUndefined();
    expect(published).toEqual([]);
    await run(transactional(body), given);
    expect(await labels()).toEqual(['a', 'b1', 'b2', 'e1', 'e2', 'f']);
    expect(published.sort()).toEqual(await labels());
  });

  it('has them publish in the order of the writes', async () => {
    const { run, dataSource } = await start();
    const published: string[] = [];
    dataSource.subscribers.push({
      afterTransactionStart: ({ queryRunner }) => void (queryRunner.data.labels = []),
      afterInsert: ({ queryRunner, entity }) => void queryRunner.data.labels.push(entity.label),
      afterTransactionCommit: ({ queryRunner }) => void published.push(...(queryRunner.data.labels ?? [])),
    });
    await run(transactional('notes.add("a"); notes.nested("b"); notes.add("c"); notes.byHand("d"); notes.add("e")'));
    expect(published).toEqual(['a', 'b1', 'b2', 'c', 'd1', 'd2', 'e']);
  });

  it.each([true, false])("waits for the app's own transaction to end before it tells them (%s)", async (commits) => {
    const { run, dataSource } = await start();
    const published: string[] = [];
    dataSource.subscribers.push(COLLECTORS['in data'](published));
    const runner = dataSource.createQueryRunner();
    await runner.startTransaction();
    await runner.manager.insert(Note, { label: 'app' });
    await run(script('', 'notes.add("a"); notes.nested("b")'), 0, { transaction: runner });
    await run(script('', 'notes.add("dry"); p.insert("Note", { label: "dry2" })'), runner.manager, {
      transaction: runner,
      dryRun: true,
    });
    expect(published).toEqual([]);
    await (commits ? runner.commitTransaction() : runner.rollbackTransaction());
    await runner.release();
    await expect.poll(() => published.sort()).toEqual(commits ? ['a', 'app', 'b1', 'b2'] : []);
  });

  it("shows them what the app put in its runner's data", async () => {
    const { run, dataSource } = await start();
    const users: string[] = [];
    dataSource.subscribers.push({ afterInsert: ({ queryRunner }) => void users.push(queryRunner.data.user) });
    await run(
      transactional(`const runner = notes.dataSource.createQueryRunner();
        runner.data.user = 'first';
        runner.startTransaction();
        runner.manager.insert('Note', { label: 'a' });
        runner.commitTransaction();
        runner.release();
        em.save('Note', { label: 'b' }, { data: { user: 'second' } });`),
    );
    expect(users).toEqual(['first', 'second']);
  });

  it("leaves no transaction open when a subscriber fails at its start, so that the app's writes last", async () => {
    const { run, dataSource, labels } = await start();
    const sent: string[] = [];
    dataSource.subscribers.push({
      afterQuery: ({ query }) => (sent.push(query) === 1 ? Promise.reject(new Error('audit is down')) : undefined),
    });
    await expect(run(transactional('notes.add("script")'))).rejects.toThrow('audit is down');
    expect(sent).toContain('ROLLBACK');
    await dataSource.transaction((manager) => manager.insert(Note, { label: 'app' }));
    expect(await labels()).toEqual(['app']);
  });

  it("lets a subscriber wait for a transactional script after another's commit", async () => {
    const { run, dataSource, labels } = await start();
    const followers = [transactional('notes.add("second")')];
    dataSource.subscribers.push({ afterTransactionCommit: () => followers.length > 0 && run(followers.pop()) });
    await run(transactional('notes.add("first")'));
    expect(await labels()).toEqual(['first', 'second']);
  });

  it('treats a runner that is used after its release as TypeORM does', async () => {
    const { run, dataSource, notes } = await start();
    const ended = latch();
    const late: Promise<unknown>[] = [];
    const outcomeOf = (work) =>
      work.then(
        () => 'counted',
        () => 'refused',
      );
    dataSource.subscribers.push({
      afterInsert: ({ manager }) => void late.push(outcomeOf(ended.opened.then(() => manager.count(Note)))),
    });
    await notes.add('app');
    await run(transactional('notes.add("script")'));
    ended.open();
    const [plain, scripted] = await Promise.all(late);
    expect(scripted).toBe(plain);
  });
}
