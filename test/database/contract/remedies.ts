import { expect, it } from 'vitest';
import { Engine } from '../../../lib/engine.js';
import { isDryRun, outsideRun } from '../../../lib/index.js';
import { tempStore } from '../../runs/support.js';
import { latch, Note, script, transactional } from '../support.js';

export function remedies({ start }) {
  it('says in any code that a dry run set off that it is one, and keeps what is done outside it', async () => {
    const { run, notes, labels } = await start();
    const { open, opened } = latch();
    const later: Promise<unknown>[] = [];
    const service = (label) => {
      later.push(opened.then(isDryRun));
      later.push(outsideRun(() => opened.then(() => notes.add(label)).then(isDryRun)));
    };
    await run(script('', 'notes.add("gone"); p("a")'), service, { dryRun: true });
    await run(transactional('notes.add("gone"); p("b"); $RUN.setRollbackOnly()'), service);
    open();
    expect(await Promise.all(later)).toEqual([true, false, false, false]);
    expect([isDryRun(), await labels()]).toEqual([false, ['a', 'b']]);
  });

  it('tells the app once of each rollback that undid writes', async () => {
    const { run, dryRun, notes } = await start();
    const heard: any[] = [];
    notes.events.on('fluid-script.rollback', (event) => heard.push(event));
    await run(transactional('notes.add("kept")'));
    await dryRun(transactional('em.count("Note")'));
    const { value: runId } = await dryRun(transactional('notes.add("a"); $RUN.setRollbackOnly(); $RUN.id'));
    await run(transactional('notes.nested("a"); throw new Error("no")')).catch(() => {});
    expect(heard).toMatchObject([
      { runId, dryRun: true, tables: ['note'] },
      { dryRun: false, tables: ['note'] },
    ]);
  });

  it("tells the app when its own rollback undoes a run's writes", async () => {
    const { run, dataSource, notes } = await start();
    const heard: any[] = [];
    notes.events.on('fluid-script.rollback', ({ tables }) => heard.push(tables));
    const host = (label, ending) =>
      dataSource.transaction((transaction) => run(script('', 'notes.add(p)'), label, { transaction }).then(ending));
    await host('kept', () => {});
    await expect(host('gone', () => Promise.reject(new Error('no')))).rejects.toThrow('no');
    await expect.poll(() => heard).toEqual([['note']]);
  });

  it("warns when a service's rollback takes a write that was not part of its transaction", async () => {
    const { run, dataSource, logs } = await start();
    const declined = (m) =>
      m.transaction((inner) => inner.insert(Note, { label: 'a' })).then(() => Promise.reject(new Error('no')));
    await run(transactional('p()'), () => dataSource.transaction(declined).catch(() => {}));
    expect(JSON.stringify(logs)).not.toContain('would have been kept');
    await run(transactional('notes.nested("a", true).catch(() => {})'));
    expect(JSON.stringify(logs)).toContain('would have been kept');
  });

  it('serves other callers on a runner that the app first made in a dry run, once that has ended', async () => {
    const { run, dryRun, dataSource, labels } = await start();
    let runner;
    const add = (label) => (runner ??= dataSource.createQueryRunner()).manager.insert(Note, { label }).then(() => {});
    const [made, tried] = [latch(), latch()];
    const dry = dryRun(script('', 'p()'), () =>
      add('dry')
        .then(made.open)
        .then(() => tried.opened),
    );
    await made.opened;
    await expect(add('too early')).rejects.toThrow('from outside that run');
    tried.open();
    await dry;
    await add('live');
    expect((await dryRun(script('', 'p("dry")'), add)).changes).toMatchObject([{ table: 'note', rowCount: 1 }]);
    await run(transactional('p("real")'), add);
    await runner.release();
    expect(await labels()).toEqual(['live', 'real']);
  });

  it('logs late writes once, without their values, and records that on the run', async () => {
    const { run, app, notes, logs } = await start({}, { options: { store: tempStore() } });
    const { open, opened } = latch();
    const late: Promise<unknown>[] = [];
    const write = (label) => opened.then(() => notes.repository.insert({ label }));
    const service = () => void late.push(write('secret'), write('other'));
    const id = await run(script('', 'p(); $RUN.id'), service, { dryRun: true });
    open();
    await Promise.allSettled(late);
    const warning = { code: 'LATE_WRITE_REFUSED', message: expect.stringMatching(/^"INSERT INTO .*outsideRun/) };
    await expect.poll(async () => (await app.get(Engine).runs.get(id)).warnings).toEqual([warning]);
    expect(logs.filter(({ message }) => /was refused/.test(message))).toHaveLength(1);
    expect(JSON.stringify(logs)).not.toContain('secret');
  });

  it("neither fills nor serves TypeORM's query cache", async () => {
    const { run, dryRun, notes, dataSource } = await start({}, { database: { cache: true } });
    const cached = (id) => notes.repository.find({ cache: { id, milliseconds: 60_000 } }).then((all) => all.length);
    const kept = new Map();
    Object.assign(dataSource.queryResultCache, {
      getFromCache: async ({ identifier }) => kept.get(identifier),
      storeInCache: async (entry) => void kept.set(entry.identifier, entry),
      remove: async ([identifier]) => void kept.delete(identifier),
    });
    await cached('warm');
    const body = "notes.add('a'); [await p('warm'), await p('cold')]";
    expect((await dryRun(script('', body), cached)).value).toEqual([1, 1]);
    expect([...kept.keys()]).toEqual(['warm']);
    const refill = (entry) => () => void kept.set('warm', entry);
    const changing = "em.insert('Note', { label: 'a' }); notes.dataSource.queryResultCache.remove(['warm']); p()";
    await run(transactional(changing), refill(kept.get('warm')));
    expect([await cached('warm'), await dataSource.manager.count(Note)]).toEqual([1, 1]);
  });
}
