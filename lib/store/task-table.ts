import type { Caller } from '../execution/access.js';
import type { Checkpoint } from '../execution/checkpoints.js';
import { toRows } from './batch-rows.js';
import { fromJson, toJson, toKey } from './codecs.js';
import { change, insert, type Value } from './database/database.js';
import type { NewAuditEntry, Run } from './records.js';
import { ACTIVE_STATUSES, statusIn, TRANSITIONS, type Transition } from './run-status.js';
import type { UseSession } from './session.js';

/** What another process needs to run the very text that a run began with. Paths are relative to the library. */
export interface ScriptSnapshot {
  library: 'application' | 'user' | null;
  path: string;
  text: string;
  helpers: [path: string, text: string][];
  /** When the app that had this text booted. Store format 3 did not keep it. */
  bootedAt?: number;
  /** Who last resumed the run. From then on their roles decide whether it may go on. */
  resumedBy?: Caller;
}

/** What someone asks of a run that another process holds. It is kept in the column `wish`. */
export interface ControlRequest {
  action: 'cancel' | 'pause';
  by: string;
}

const MAX_LISTED = 100;
const IS_ACTIVE = statusIn(ACTIVE_STATUSES);

/** Runs that can move between processes. One that is queued or paused and has no owner can be taken by any process. */
export class TaskTable {
  constructor(private readonly use: UseSession) {}

  add(id: string, snapshot: ScriptSnapshot): Promise<void> {
    const row = { run_id: toKey(id), revivals: 0, plan: toJson(snapshot) };
    return this.use(({ database }) => insert(database, 'tasks', row, 'plan'));
  }

  read(id: string): Promise<{ plan: ScriptSnapshot; checkpoint: Checkpoint | undefined } | undefined> {
    return this.use(async ({ database }) => {
      const [row] = await database.read('SELECT plan, checkpoint FROM {tasks} WHERE run_id = ?', [toKey(id)]);
      const checkpoint = fromJson<Checkpoint | null>(row?.checkpoint) ?? undefined;
      return row && { plan: fromJson<ScriptSnapshot>(row.plan), checkpoint };
    });
  }

  /** False when the run is no longer this process's. */
  saveCheckpoint(id: string, checkpoint: Checkpoint): Promise<boolean> {
    return this.use(({ database, heartbeat }) => {
      const sql = `UPDATE {tasks} SET checkpoint = ?, revivals = 0
        WHERE run_id = ? AND EXISTS (SELECT 1 FROM {runs} WHERE id = ? AND owner = ?)`;
      return change(database, sql, toJson(checkpoint), toKey(id), toKey(id), heartbeat.id);
    });
  }

  /** Gives up a run of this process. */
  release(id: string, transition: 'requeue' | 'pause'): Promise<boolean> {
    const columns = transition === 'pause' ? 'owner = NULL, wish = NULL' : 'owner = NULL';
    return this.update(id, (me) => [`${columns}, ${applying(transition)} AND owner = ?`, me]);
  }

  /** Of several processes, one gets it. */
  take(id: string): Promise<boolean> {
    return this.update(id, (me) => [`owner = ? WHERE owner IS NULL AND status = 'queued'`, me]);
  }

  /** Only for a run that no process holds. */
  pause(id: string, entry: NewAuditEntry): Promise<boolean> {
    return this.update(id, () => [`wish = NULL, ${applying('pause')} AND owner IS NULL`], entry);
  }

  /** Only for a run that no process holds. */
  cancel(id: string, { error, finishedAt }: Partial<Run>, entry: NewAuditEntry): Promise<boolean> {
    const sql = `error = ?, finished_at = ?, ${applying('cancel')} AND owner IS NULL AND status <> 'pending-approval'`;
    return this.update(id, () => [sql, toJson(error), Date.parse(finishedAt!)], entry);
  }

  /** Forgets how the run had ended, if it had. */
  resume({ id, caller }: Run, entry: NewAuditEntry): Promise<boolean> {
    const cleared = ['owner', 'wish', 'error', 'finished_at', 'queries', 'query_count'].map((name) => `${name} = NULL`);
    return this.update(id, () => [`${cleared.join(', ')}, caller = ?, ${applying('resume')}`, toJson(caller)], entry);
  }

  requestControl(id: string, request: ControlRequest, entry: NewAuditEntry): Promise<boolean> {
    return this.update(id, () => [`wish = ? WHERE ${IS_ACTIVE}`, toJson(request)], entry);
  }

  /** For the runs of this process. */
  controlRequests(): Promise<(ControlRequest & { id: string })[]> {
    return this.use(async ({ database, heartbeat }) => {
      const sql = `SELECT id, wish FROM {runs} WHERE ${IS_ACTIVE} AND owner = ? AND wish IS NOT NULL`;
      const rows = await database.read(sql, [heartbeat.id]);
      return rows.map(({ id, wish }) => ({ id: String(id), ...fromJson<ControlRequest>(wish) }));
    });
  }

  /** The queued runs that no process holds, oldest first. */
  unowned(): Promise<string[]> {
    const sql = `SELECT id FROM {runs} WHERE status = 'queued' AND owner IS NULL ORDER BY created_at LIMIT ${MAX_LISTED}`;
    return this.use(async ({ database }) => (await database.read(sql)).map(({ id }) => String(id)));
  }

  private update(id: string, clauses: (me: string) => [string, ...Value[]], entry?: NewAuditEntry): Promise<boolean> {
    return this.use(({ writer, heartbeat }) => {
      const [text, ...params] = clauses(heartbeat.id);
      const guard = { sql: `UPDATE {runs} SET ${text} AND id = ?`, params: [...params, toKey(id)] };
      return writer.write(toRows({ audit: entry && [entry] }, heartbeat.id), guard);
    });
  }
}

/** The end of a SET clause and the start of a WHERE clause. */
function applying(transition: Transition): string {
  const { from, to } = TRANSITIONS[transition];
  return `status = '${to}' WHERE ${statusIn(from)}`;
}
