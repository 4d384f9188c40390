import { expect, it, vi } from 'vitest';
import { aRun, daysAgo, openStore, outsider } from '../support.js';

const about = (runId, code, message = code) => ({ runId, warning: { code, message } });

export function warnings(fresh) {
  it('keeps the first of each code, in order, whichever process writes it', async () => {
    const options = await fresh();
    const [store, other] = [await openStore(options), await openStore(options)];
    const run = aRun({ dryRun: true, coverage: [], result: 7 });
    await store.write({ newRuns: [run], warnings: [about(run.id, 'B', 'a\0😀'), about(run.id, 'B')] });
    await other.write({ warnings: [about(run.id, 'A'), about(run.id, 'B')] });
    expect(await store.run(run.id)).toEqual({
      ...run,
      warnings: [
        { code: 'B', message: 'a\0😀' },
        { code: 'A', message: 'A' },
      ],
    });
  });

  it('deletes them with their run, and old ones whose run is gone', async () => {
    const options = await fresh();
    const store = await openStore(options, { runDays: 1 });
    const database = await outsider(options);
    const old = aRun({ id: 'old', createdAt: daysAgo(2) });
    const paused = aRun({ id: 'paused', createdAt: daysAgo(2), status: 'paused' });
    await store.write({ newRuns: [old, paused], warnings: [about('gone', 'A'), about('paused', 'A')] });
    await database.query('UPDATE fluid_script_warnings SET created_at = 1');
    await store.write({ warnings: [about('old', 'A')] });
    await store.startUpkeep(() => {});
    await vi.waitFor(async () => {
      expect(await database.query('SELECT run_id FROM fluid_script_warnings')).toEqual([{ run_id: 'paused' }]);
    }, 5000);
  });
}
