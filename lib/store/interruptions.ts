import { updateRun } from './batch-rows.js';
import type { Database } from './database/database.js';
import type { Heartbeat } from './heartbeat.js';
import type { RunError } from './records.js';
import { toRunRow } from './run-rows.js';

const error: RunError = {
  name: 'Interrupted',
  code: 'RUN_INTERRUPTED',
  message: 'The process that held this run ended before the run did. Check what it had done before you run it again.',
};

/** A task that takes its process down with it must not do so for ever. Each new checkpoint starts the count again. */
const MAX_REVIVALS = 3;

/** Queues the resumable runs of dead processes, ends the others and yields their ids. One replica gets each run. */
export async function* interruptOrphans(database: Database, presence: Heartbeat): AsyncIterable<string> {
  const owned = await database.read(
    `SELECT id, status, owner FROM {runs} WHERE status IN ('pending-approval', 'queued', 'running') AND owner <> ?`,
    [presence.id],
  );
  const living = await presence.living();
  for (const { id, ...expected } of owned) {
    if (living.has(expected.owner)) continue;
    const revived = await database.commit([
      {
        sql: `UPDATE {tasks} SET revivals = revivals + 1 WHERE run_id = ? AND revivals < ${MAX_REVIVALS} AND checkpoint IS NOT NULL`,
        params: [String(id)],
        isGuard: true,
      },
      { ...updateRun({ id: String(id), status: 'queued', owner: null }, expected), isGuard: true },
    ]);
    if (revived) continue;
    const ending = toRunRow({ status: 'interrupted', error, finishedAt: new Date().toISOString() }, presence.id);
    const guard = { ...updateRun({ ...ending, id: String(id) }, expected), isGuard: true };
    if (await database.commit([guard])) yield String(id);
  }
}
