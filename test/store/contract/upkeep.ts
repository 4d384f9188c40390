import { expect, it, onTestFinished, vi } from 'vitest';
import { aLine, anEntry, aRun, busyReplica, daysAgo, everyItem, openStore, outsider } from '../support.js';

const idsIn = async (store, query = {}) =>
  (await everyItem((cursor) => store.runs({ ...query, cursor }))).map(({ id }) => id);

export function upkeep(fresh) {
  it('leaves a live replica alone, and after SIGKILL has its writes and interrupts its runs at once', async () => {
    const options = await fresh();
    const replica = await busyReplica(options, aRun({ status: 'running' }));
    const store = await openStore(options);
    const told = vi.fn();
    await store.startUpkeep(told);
    const work = vi.fn(async () => {});
    const seeding = store.once('Seed', 'r2', work);
    expect(await idsIn(store, { status: ['interrupted'] })).toEqual([]);
    expect(work).not.toHaveBeenCalled();

    await replica.kill();
    expect(await seeding).toEqual({ ran: true, revision: 'r2' });
    await store.close();
    const restarted = await Promise.all([openStore(options), openStore(options)]);
    await Promise.all(restarted.map((one) => one.startUpkeep(told)));
    const interrupted = (await idsIn(restarted[0], { status: ['interrupted'] })).toSorted();
    expect(interrupted).toEqual(expect.arrayContaining(replica.acknowledged));
    expect(told.mock.calls.map(([run]) => run.id).toSorted()).toEqual(interrupted);
    const audit = await everyItem((cursor) => restarted[0].audit({ cursor }));
    expect(audit.map(({ runId }) => runId).toSorted()).toEqual(interrupted);
  });

  it('interrupts a request for approval only if it was pinned to the process that ended', async () => {
    const options = await fresh();
    const [first, second] = [await openStore(options), await openStore(options)];
    const newRuns = [1, 2, 3].map(() => aRun({ status: 'pending-approval' }));
    await first.write({ newRuns });
    await first.pin(newRuns[0].id);
    await second.transition(newRuns[1].id, 'pending-approval', { status: 'queued' });
    await first.close();
    await second.startUpkeep(() => {});
    const statuses = await Promise.all(newRuns.map(async ({ id }) => (await second.run(id)).status));
    expect(statuses).toEqual(['interrupted', 'queued', 'pending-approval']);
  });

  it('judges other machines by their heartbeats, once they have had time to speak', async () => {
    const options = await fresh();
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const store = await openStore(options);
    const database = await outsider(options);
    for (const [id, seenAt] of [
      ['silent', 0],
      ['beating', Date.now()],
    ]) {
      await store.write({ newRuns: [aRun({ id, status: 'running' })] });
      await database.query(`UPDATE fluid_script_runs SET owner = id`);
      await database.query(`INSERT INTO fluid_script_processes VALUES ('${id}', '{"machine":"far"}', ${seenAt})`);
    }
    const told = vi.fn();
    await store.startUpkeep(told);
    expect(told).not.toHaveBeenCalled();
    await vi.waitUntil(() => vi.advanceTimersByTime(2500) && told.mock.calls.length > 0, { timeout: 10_000 });
    expect(await idsIn(store, { status: ['running'] })).toEqual(['beating']);
  });

  it('keeps a failed task that is resumed while it is being deleted', async () => {
    const store = await openStore(await fresh(), { runDays: 10 });
    const [resumed, old] = [1, 2].map(() =>
      aRun({ status: 'failed', createdAt: daysAgo(20), finishedAt: daysAgo(20) }),
    );
    await store.write({ newRuns: [resumed, old] });
    for (const { id } of [resumed, old]) await store.tasks.add(id, {});
    const { database } = store.session;
    const commit = database.commit.bind(database);
    vi.spyOn(database, 'commit').mockImplementation(async (statements: any) => {
      if (statements[0].sql.startsWith('DELETE FROM {runs}')) await store.tasks.resume(resumed, anEntry());
      return commit(statements);
    });
    await store.startUpkeep(() => {});
    await vi.waitFor(async () => expect(await store.tasks.read(old.id)).toBeUndefined(), 10_000);
    expect(await store.run(resumed.id)).toMatchObject({ status: 'queued', finishedAt: null });
    expect(await store.tasks.read(resumed.id)).toBeDefined();
  });

  it('deletes old and surplus runs with their logs, and old audit entries, but nothing else', async () => {
    const options = await fresh();
    const store = await openStore(options, { runDays: 10, auditDays: 10, maxRuns: 3 });
    const made = (days, fields = {}) => aRun({ createdAt: daysAgo(days), finishedAt: daysAgo(days), ...fields });
    const kept = [made(1), made(2), made(3), made(50, { status: 'pending-approval', finishedAt: null })];
    const newRuns = [...kept, made(4), made(5), ...Array.from({ length: 120 }, () => made(20))];
    const revisions = [{ script: 'a', path: 'a.js', revision: 'r', source: '1', author: null }];
    const logs = newRuns.map(({ id }) => ({ runId: id, lines: [aLine(1)] }));
    await store.write({ newRuns, logs, revisions, audit: [anEntry()] });
    await store.once('Seed', 'r1', async () => {});
    const database = await outsider(options);
    for (const table of ['audit', 'revisions']) await database.query(`UPDATE fluid_script_${table} SET created_at = 1`);
    await store.write({ audit: [anEntry({ detail: 'new' })] });
    await store.startUpkeep(() => {});
    await vi.waitFor(async () => expect((await store.audit({})).items).toMatchObject([{ detail: 'new' }]), 10_000);
    expect(await idsIn(store)).toEqual(kept.map(({ id }) => id));
    expect(await database.query('SELECT run_id FROM fluid_script_logs')).toHaveLength(kept.length);
    expect(await store.latestRevisions()).toHaveLength(1);
    expect((await store.once('Seed', 'r1', async () => {})).ran).toBe(false);
  });
}
