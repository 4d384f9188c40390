import { updateRun } from './batch-rows.js';
import type { Database } from './database/database.js';
import type { Heartbeat } from './heartbeat.js';
import type { RunError } from './records.js';
import { toRunRow } from './run-rows.js';
import { allows, statusIn, TRANSITIONS, type RunStatus } from './run-status.js';

const error: RunError = {
  name: 'Interrupted',
  code: 'RUN_INTERRUPTED',
  message: 'The process that held this run ended before the run did. Check what it had done before you run it again.',
};

/** A task that takes its process down with it must not do so for ever. Each new checkpoint starts the count again. */
const MAX_RESTARTS = 3;
const COUNT_RESTART = `UPDATE {tasks} SET revivals = revivals + 1
  WHERE run_id = ? AND revivals < ${MAX_RESTARTS} AND checkpoint IS NOT NULL`;

/** Queues the resumable runs of dead processes, ends the others and yields their ids. One replica gets each run. */
export async function* interruptOrphans(database: Database, heartbeat: Heartbeat): AsyncIterable<string> {
  const { requeue, interrupt } = TRANSITIONS;
  const sql = `SELECT id, status, owner FROM {runs} WHERE ${statusIn(interrupt.from)} AND owner <> ?`;
  const owned = await database.read(sql, [heartbeat.id]);
  const alive = await heartbeat.aliveIds();
  for (const { id, ...expected } of owned) {
    if (alive.has(expected.owner)) continue;
    const requeuing = [
      { sql: COUNT_RESTART, params: [String(id)], isGuard: true },
      { ...updateRun({ id: String(id), status: requeue.to, owner: null }, expected), isGuard: true },
    ];
    if (allows(expected.status as RunStatus, 'requeue') && (await database.commit(requeuing))) continue;
    const ending = toRunRow({ status: interrupt.to, error, finishedAt: new Date().toISOString() }, heartbeat.id);
    const guard = { ...updateRun({ ...ending, id: String(id) }, expected), isGuard: true };
    if (await database.commit([guard])) yield String(id);
  }
}
