import { setTimeout as sleep } from 'node:timers/promises';
import { marksFor, type Database, type Row, type Statement, type Value } from './database/database.js';
import { indexName } from './migrations.js';
import { KEY_LIFETIME_MS } from './request-keys.js';
import { FINAL_STATUSES, statusIn } from './run-status.js';
import type { Retention } from './settings.js';

const DAY_MS = 86_400_000;
const RUNS_AT_ONCE = 50;
const ENTRIES_AT_ONCE = 500;
const COUNTED_AT_ONCE = 20_000;
/** Between batches, the app has the event loop and the database to itself. */
const PAUSE_MS = 5;

const IS_FINAL = statusIn(FINAL_STATUSES);
const HAS_NO_RUN = 'NOT EXISTS (SELECT 1 FROM {runs} WHERE id = run_id)';
const IS_BEFORE = 'created_at <= ? AND (created_at < ? OR seq < ?)';

/** Deletes finished runs, audit entries and request keys that are past their time, a few at once. */
export class Pruner {
  constructor(
    private readonly database: Database,
    private readonly retention: Retention,
    private readonly signal: AbortSignal,
  ) {}

  async prune(): Promise<void> {
    const { runDays, auditDays } = this.retention;
    const ago = (days: number): number => Math.max(0, Math.floor(Date.now() - days * DAY_MS));
    const cutoff = ago(runDays);
    await this.deleteRuns('created_at < ? AND COALESCE(finished_at, 0) < ?', [cutoff, cutoff]);
    const oldestKept = await this.oldestRunWithinCount();
    if (oldestKept) await this.deleteRuns(IS_BEFORE, oldestKept);
    // A warning can come after its run was deleted, and a replica of an earlier release deletes runs without theirs.
    await this.deleteEntries('warnings', 'seq', `created_at < ${cutoff} AND ${HAS_NO_RUN}`);
    await this.deleteEntries('audit', 'seq', `created_at < ${ago(auditDays)}`);
    await this.deleteEntries('request_keys', 'id', `created_at < ${Date.now() - KEY_LIFETIME_MS}`);
  }

  /** As the parameters of `IS_BEFORE`. Counts in steps, because SQLite counts on the event loop. */
  private async oldestRunWithinCount(): Promise<Value[] | undefined> {
    let position: Value[] = Array<number>(3).fill(Number.MAX_SAFE_INTEGER);
    if (this.retention.maxRuns === Infinity) return undefined;
    for (let left = this.retention.maxRuns; left > 0; left -= COUNTED_AT_ONCE) {
      const [row] = await this.database.read(
        `SELECT created_at, seq FROM ${this.byTime('runs')} WHERE ${IS_BEFORE}
          ORDER BY created_at DESC, seq DESC LIMIT 1 OFFSET ${Math.min(left, COUNTED_AT_ONCE) - 1}`,
        position,
      );
      if (!row) return undefined;
      position = [row.created_at, row.created_at, row.seq].map(Number);
      await this.pause();
    }
    return position;
  }

  private deleteRuns(condition: string, params: Value[]): Promise<void> {
    return this.deleteAll(
      `SELECT id FROM ${this.byTime('runs')} WHERE ${condition} AND ${IS_FINAL} ORDER BY created_at LIMIT ${RUNS_AT_ONCE}`,
      params,
      // A task that has been resumed since it was read stays, with all that belongs to it.
      (rows) => [
        deletion('runs', 'id', rows, 'id', `AND ${IS_FINAL}`),
        ...['logs', 'warnings', 'tasks'].map((table) => ({
          ...deletion(table, 'run_id', rows, 'id', `AND ${HAS_NO_RUN}`),
          followsPrevious: true,
        })),
      ],
    );
  }

  /** The deletion checks `condition` again, because a request key may have been written anew since it was read. */
  private deleteEntries(table: string, key: string, condition: string): Promise<void> {
    const sql = `SELECT ${key} FROM ${this.byTime(table)} WHERE ${condition} ORDER BY created_at LIMIT ${ENTRIES_AT_ONCE}`;
    return this.deleteAll(sql, [], (rows) => [deletion(table, key, rows, key, `AND ${condition}`)]);
  }

  private async deleteAll(sql: string, params: Value[], deletions: (rows: Row[]) => Statement[]): Promise<void> {
    for (;;) {
      const rows = await this.database.read(sql, params);
      if (rows.length === 0) return;
      await this.database.commit(deletions(rows));
      await this.pause();
    }
  }

  private byTime(table: string): string {
    return `{${table}} ${this.database.dialect.useIndex(indexName(table, 'time'))}`;
  }

  private pause(): Promise<void> {
    return sleep(PAUSE_MS, undefined, { signal: this.signal });
  }
}

function deletion(table: string, column: string, rows: Row[], from: string, condition = ''): Statement {
  const params = rows.map((row) => row[from] ?? null);
  return { sql: `DELETE FROM {${table}} WHERE ${column} IN (${marksFor(params)}) ${condition}`, params };
}
