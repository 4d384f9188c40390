import type { Checkpoint } from '../execution/checkpoints.js';
import { toRows } from './batch-rows.js';
import { fromJson, toJson, toKey } from './codecs.js';
import type { Value } from './database/database.js';
import type { NewAuditEntry } from './records.js';
import type { UseSession } from './session.js';

/** What another process needs to run the very text that a run began with. Paths are relative to the library. */
export interface Plan {
  library: 'application' | 'user' | null;
  path: string;
  text: string;
  helpers: [path: string, text: string][];
}

/** What someone asks of a run that another process holds. */
export interface ControlRequest {
  action: 'cancel' | 'pause';
  by: string;
}

const MAX_LISTED = 100;

/** Runs that can move between processes. One that is queued or paused and has no owner is anyone's to take. */
export class TaskTable {
  constructor(private readonly use: UseSession) {}

  async add(id: string, plan: Plan): Promise<void> {
    await this.use(({ database }) => {
      const sql = `INSERT INTO {tasks} (run_id, revivals, plan) VALUES (?, 0, ?) ${database.dialect.orUpdate('run_id', 'plan')}`;
      return database.commit([{ sql, params: [toKey(id), toJson(plan)] }]);
    });
  }

  read(id: string): Promise<{ plan: Plan; checkpoint: Checkpoint | undefined } | undefined> {
    return this.use(async ({ database }) => {
      const [row] = await database.read('SELECT plan, checkpoint FROM {tasks} WHERE run_id = ?', [toKey(id)]);
      return (
        row && { plan: fromJson<Plan>(row.plan), checkpoint: fromJson<Checkpoint | null>(row.checkpoint) ?? undefined }
      );
    });
  }

  /** False when the run is no longer this process's. */
  saveCheckpoint(id: string, checkpoint: Checkpoint): Promise<boolean> {
    return this.use(({ database, presence }) => {
      const sql = `UPDATE {tasks} SET checkpoint = ?, revivals = 0
        WHERE run_id = ? AND EXISTS (SELECT 1 FROM {runs} WHERE id = ? AND owner = ?)`;
      return database.commit([{ sql, params: [toJson(checkpoint), toKey(id), toKey(id), presence.id], isGuard: true }]);
    });
  }

  /** Gives up a run of this process. */
  release(id: string, status: 'queued' | 'paused'): Promise<boolean> {
    const wish = status === 'paused' ? ', wish = NULL' : '';
    return this.change(id, (me) => [`status = ?, owner = NULL${wish} WHERE owner = ?`, status, me]);
  }

  /** Of several processes, one gets it. */
  take(id: string): Promise<boolean> {
    return this.change(id, (me) => [`owner = ? WHERE owner IS NULL AND status = 'queued'`, me]);
  }

  /** Changes the status of a run that no process holds. */
  setIdle(id: string, from: 'queued' | 'paused', to: 'queued' | 'paused', entry?: NewAuditEntry): Promise<boolean> {
    return this.change(id, () => ['status = ?, wish = NULL WHERE owner IS NULL AND status = ?', to, from], entry);
  }

  wish(id: string, wish: ControlRequest, entry: NewAuditEntry): Promise<boolean> {
    return this.change(id, () => [`wish = ? WHERE status IN ('queued', 'running')`, toJson(wish)], entry);
  }

  /** For the runs of this process. */
  wishes(): Promise<(ControlRequest & { id: string })[]> {
    return this.use(async ({ database, presence }) => {
      const sql = `SELECT id, wish FROM {runs} WHERE status IN ('queued', 'running') AND owner = ? AND wish IS NOT NULL`;
      return (await database.read(sql, [presence.id])).map(({ id, wish }) => ({
        id: String(id),
        ...fromJson<ControlRequest>(wish),
      }));
    });
  }

  /** The queued runs that no process holds, oldest first. */
  unowned(): Promise<string[]> {
    const sql = `SELECT id FROM {runs} WHERE status = 'queued' AND owner IS NULL ORDER BY created_at LIMIT ${MAX_LISTED}`;
    return this.use(async ({ database }) => (await database.read(sql)).map(({ id }) => String(id)));
  }

  private change(id: string, clauses: (me: string) => [string, ...Value[]], entry?: NewAuditEntry): Promise<boolean> {
    return this.use(({ writer, presence }) => {
      const [text, ...params] = clauses(presence.id);
      const guard = { sql: `UPDATE {runs} SET ${text} AND id = ?`, params: [...params, toKey(id)] };
      return writer.write(toRows({ audit: entry && [entry] }, presence.id), guard);
    });
  }
}
