import { setImmediate as nextTurn } from 'node:timers/promises';
import { fromJson, scriptKey, toIso, toKey } from './codecs.js';
import type { Database, Row } from './database/database.js';
import type { Filter, Listing } from './paging.js';
import type { AuditEntry, AuditQuery, LogLine, Revision } from './records.js';
import { LAST_LOG_SEQ, type RunQuery, type Run, type RunSummary } from './records.js';
import { SUMMARY_COLUMNS, toRecord, toSummary } from './run-rows.js';

/** A long log is read in parts, so that the app goes on serving. */
const LINES_AT_ONCE = 2000;

export const toEntry = <T>(row: Row): T => ({
  id: String(row.seq),
  time: toIso(row.created_at),
  ...fromJson<T>(row.entry),
});

export const RUNS: Listing<RunSummary> = {
  table: 'runs',
  columns: SUMMARY_COLUMNS,
  order: 'created_at',
  indexes: {
    script_status: ['script_key', 'status'],
    script: ['script_key'],
    caller: ['caller_key'],
    status: ['status'],
    trigger: ['trigger_kind'],
    dry_run: ['dry_run'],
    time: [],
  },
  read: toSummary,
};

export const AUDIT: Listing<AuditEntry> = {
  table: 'audit',
  columns: 'created_at, entry',
  order: 'created_at',
  indexes: { script: ['script_key'], actor: ['actor_key'], action: ['action_key'], outcome: ['outcome'], time: [] },
  read: toEntry,
};

export const REVISIONS: Listing<Revision> = {
  table: 'revisions',
  columns: 'created_at, entry, source',
  // The latest text is the one written last, whatever the replicas' clocks say.
  order: 'seq',
  indexes: { script: ['script_key'] },
  read: (row) => ({ ...toEntry<Revision>(row), source: fromJson(row.source) }),
};

export async function readRun(database: Database, id: string, afterSeq: number = 0): Promise<Run | undefined> {
  const [row] = await database.read('SELECT * FROM {runs} WHERE id = ?', [toKey(id)]);
  if (!row) return undefined;
  const warnings = await database.read('SELECT entry FROM {warnings} WHERE run_id = ? ORDER BY seq', [toKey(id)]);
  const logs = await readLog(database, id, afterSeq);
  return { ...toRecord(row), warnings: warnings.map(({ entry }) => fromJson(entry)), logs };
}

async function readLog(database: Database, runId: string, afterSeq: number): Promise<LogLine[]> {
  const sql = `SELECT line FROM {logs} WHERE run_id = ? AND seq > ? ORDER BY seq LIMIT ${LINES_AT_ONCE}`;
  const first = Math.max(0, Math.min(Math.floor(afterSeq) || 0, LAST_LOG_SEQ));
  const lines: LogLine[] = [];
  for (;;) {
    const rows = await database.read(sql, [toKey(runId), lines.at(-1)?.seq ?? first]);
    for (const { line } of rows) lines.push(fromJson(line));
    if (rows.length < LINES_AT_ONCE) return lines;
    await nextTurn();
  }
}

export function runFilters({ script, caller, trigger, dryRun, status, visibleTo }: RunQuery): Filter[] {
  const asked: Filter = {
    script_key: script && scriptKey(script),
    caller_key: caller && toKey(caller),
    trigger_kind: trigger && toKey(trigger),
    dry_run: dryRun === undefined ? undefined : Number(dryRun),
  };
  const visible = visibleTo ? visibleParts(asked, visibleTo) : [asked];
  const statuses = status?.length ? [...new Set(status)].map(toKey) : [undefined];
  return visible.flatMap((filter) => statuses.map((one) => ({ ...filter, status: one })));
}

export function auditFilter({ script, actor, action, outcome }: AuditQuery): Filter {
  return {
    script_key: script && scriptKey(script),
    actor_key: actor && toKey(actor),
    action_key: action && toKey(action),
    outcome: outcome && toKey(outcome),
  };
}

/** Narrows what was asked to the caller's own runs, and to those of each script that they may see. */
function visibleParts(asked: Filter, { caller, scripts }: NonNullable<RunQuery['visibleTo']>): Filter[] {
  const allows = (column: string, key: string): boolean => (asked[column] ?? key) === key;
  const own = toKey(caller);
  if (asked.caller_key === own) return [asked];
  const keys = [...new Set(scripts.map(scriptKey))].filter((key) => allows('script_key', key));
  const parts: Filter[] = keys.map((key) => ({ ...asked, script_key: key, action: 'run' }));
  return allows('caller_key', own) ? [...parts, { ...asked, caller_key: own }] : parts;
}
