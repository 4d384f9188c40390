import { setImmediate as nextTurn } from 'node:timers/promises';
import { keyOf } from '../execution/script.js';
import { fromJson, scriptKey, toIso, toKey } from './codecs.js';
import type { Database, Row } from './database/database.js';
import { readPage, type Filter, type Listing } from './paging.js';
import type { AuditEntry, AuditQuery, LogLine, Page, PageQuery, Revision } from './records.js';
import { LAST_LOG_SEQ, type RunQuery, type Run, type RunSummary } from './records.js';
import { SUMMARY_COLUMNS, toRecord, toSummary } from './run-rows.js';

/** A long log is read in parts, so that the app goes on serving. */
const LINES_AT_ONCE = 2000;

const toEntry = <T>(row: Row): T => ({ id: String(row.seq), time: toIso(row.created_at), ...fromJson<T>(row.entry) });

const RUNS: Listing<RunSummary> = {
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

const AUDIT: Listing<AuditEntry> = {
  table: 'audit',
  columns: 'created_at, entry',
  order: 'created_at',
  indexes: { script: ['script_key'], actor: ['actor_key'], action: ['action_key'], outcome: ['outcome'], time: [] },
  read: toEntry,
};

const REVISIONS: Listing<Revision> = {
  table: 'revisions',
  columns: 'created_at, entry, source',
  // The latest text is the one written last, whatever the replicas' clocks say.
  order: 'seq',
  indexes: { script: ['script_key'] },
  read: (row) => ({ ...toEntry<Revision>(row), source: fromJson(row.source) }),
};

/** Every query of the store's contents. */
export class Reader {
  constructor(private readonly database: Database) {}

  async run(id: string, afterSeq: number = 0): Promise<Run | undefined> {
    const [row] = await this.database.read('SELECT * FROM {runs} WHERE id = ?', [toKey(id)]);
    return row && { ...toRecord(row), warnings: await this.warnings(id), logs: await this.logs(id, afterSeq) };
  }

  private async warnings(runId: string): Promise<Run['warnings']> {
    const rows = await this.database.read('SELECT entry FROM {warnings} WHERE run_id = ? ORDER BY seq', [toKey(runId)]);
    return rows.map(({ entry }) => fromJson(entry));
  }

  private async logs(runId: string, afterSeq: number): Promise<LogLine[]> {
    const sql = `SELECT line FROM {logs} WHERE run_id = ? AND seq > ? ORDER BY seq LIMIT ${LINES_AT_ONCE}`;
    const first = Math.max(0, Math.min(Math.floor(afterSeq) || 0, LAST_LOG_SEQ));
    const lines: LogLine[] = [];
    for (;;) {
      const rows = await this.database.read(sql, [toKey(runId), lines.at(-1)?.seq ?? first]);
      for (const { line } of rows) lines.push(fromJson(line));
      if (rows.length < LINES_AT_ONCE) return lines;
      await nextTurn();
    }
  }

  runs(query: RunQuery): Promise<Page<RunSummary>> {
    const { script, caller, trigger, dryRun, status, visibleTo } = query;
    const asked: Filter = {
      script_key: script && scriptKey(script),
      caller_key: caller && toKey(caller),
      trigger_kind: trigger && toKey(trigger),
      dry_run: dryRun === undefined ? undefined : Number(dryRun),
    };
    const visible = visibleTo ? visibleParts(asked, visibleTo) : [asked];
    const statuses = status?.length ? [...new Set(status)].map(toKey) : [undefined];
    const filters = visible.flatMap((filter) => statuses.map((one) => ({ ...filter, status: one })));
    return readPage(this.database, RUNS, filters, query);
  }

  audit(query: AuditQuery): Promise<Page<AuditEntry>> {
    const { script, actor, action, outcome } = query;
    const filter: Filter = {
      script_key: script && scriptKey(script),
      actor_key: actor && toKey(actor),
      action_key: action && toKey(action),
      outcome: outcome && toKey(outcome),
    };
    return readPage(this.database, AUDIT, [filter], query);
  }

  revisions(script: string, { cursor, limit }: PageQuery): Promise<Page<Revision>> {
    return readPage(this.database, REVISIONS, [{ script_key: scriptKey(script) }], { cursor, limit });
  }

  async latestRevisions(): Promise<Omit<Revision, 'source'>[]> {
    const rows = await this.database.read(
      `SELECT seq, created_at, entry FROM {revisions}
        JOIN (SELECT MAX(seq) AS latest FROM {revisions} GROUP BY script_key) newest ON seq = latest ORDER BY seq`,
    );
    return rows.map(toEntry<Revision>);
  }

  async switches(): Promise<Map<string, boolean>> {
    const rows = await this.database.read('SELECT script, enabled FROM {switches}');
    return new Map(rows.map(({ script, enabled }) => [keyOf(fromJson(script)), Number(enabled) === 1]));
  }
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
