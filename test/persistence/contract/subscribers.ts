import { expect, it } from 'vitest';
import { latch, Note, transactional } from '../support.js';

export function subscribers({ start }) {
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
