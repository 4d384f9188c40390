import { uniqueBy } from '../common/collections.js';
import { scriptKey, toJson, toKey } from './codecs.js';
import { marksFor, sizeOf, type Row, type Statement, type Value } from './database/database.js';
import type { Dialect } from './database/dialects.js';
import type { Batch, NewAuditEntry } from './records.js';
import { RUN_COLUMNS, toRunRow } from './run-rows.js';

/** A batch as it was when it was handed over, ready for the database. */
export type BatchRows = Record<keyof Batch, Row[]>;

const MAX_ROWS = 50;
const MAX_SIZE = 250_000;

export function toRows(batch: Batch, owner: string): BatchRows {
  const { newRuns = [], runUpdates = [], logs = [], warnings = [], audit = [], revisions = [], switches = [] } = batch;
  const now = Date.now();
  const first = newRuns.flatMap((run) => run.warnings.map((warning) => ({ runId: run.id, warning })));
  return {
    newRuns: newRuns.map((run) => toRunRow(run, owner)),
    runUpdates: runUpdates.map((update) => ({ ...toRunRow(update, owner), ...(update.resumable && { owner }) })),
    logs: logs.flatMap(({ runId, lines }) =>
      lines.map((line) => ({ run_id: toKey(runId), seq: line.seq, line: toJson(line) })),
    ),
    warnings: [...first, ...warnings].map(({ runId, warning }) => ({
      created_at: now,
      run_id: toKey(runId),
      code_key: toKey(warning.code),
      entry: toJson(warning),
    })),
    requestKeys: (batch.requestKeys ?? []).map(({ id, digest, runId }) => ({
      id,
      created_at: now,
      digest,
      run_id: toKey(runId),
    })),
    audit: audit.map((entry) => toAuditRow(entry, now)),
    revisions: revisions.map(({ script, path, revision, author, source }) => ({
      created_at: now,
      script_key: scriptKey(script),
      entry: toJson({ script, path, revision, author }),
      source: toJson(source),
    })),
    switches: switches.map(({ script, enabled }) => ({
      script_key: scriptKey(script),
      script: toJson(script),
      enabled: Number(enabled),
    })),
  };
}

function toAuditRow(entry: NewAuditEntry, now: number): Row {
  const { actor, action, outcome, script = null, runId = null, detail = null } = entry;
  return {
    created_at: now,
    actor_key: actor && toKey(actor),
    action_key: toKey(action),
    outcome,
    script_key: script && scriptKey(script),
    entry: toJson({ actor, action, outcome, script, runId, detail }),
  };
}

export function sizeOfRows(rows: BatchRows): number {
  let size = 0;
  for (const row of Object.values(rows).flat()) size += sizeOf(Object.values(row));
  return size;
}

/** Few statements with the effect of the batches in turn, which change no row twice. */
export function toStatements(batches: BatchRows[], dialect: Dialect): Statement[] {
  const all = (kind: keyof BatchRows): Row[] => batches.flatMap((batch) => batch[kind]);
  const newRuns = all('newRuns').map((row) => ({ ...row }));
  const newById = new Map(newRuns.map((row) => [row.id, row]));
  const updates = new Map<unknown, Row>();
  for (const row of all('runUpdates')) {
    const added = newById.get(row.id);
    if (added) Object.assign(added, row);
    else updates.set(row.id, { ...updates.get(row.id), ...row });
  }
  const logs = lastOfEach(all('logs'), (row) => `${row.seq} ${row.run_id}`);
  const warnings = uniqueBy(all('warnings'), (row) => `${row.run_id} ${row.code_key}`);
  const switches = lastOfEach(all('switches'), (row) => row.script_key);
  return [
    ...inserts('runs', newRuns, '', RUN_COLUMNS),
    ...[...updates.values()].filter((row) => Object.keys(row).length > 1).map(updateOwnRun),
    ...inserts('logs', logs, dialect.orUpdate('run_id, seq', 'line')),
    ...inserts('warnings', warnings, dialect.orUpdate('run_id, code_key', 'code_key')),
    ...inserts('request_keys', all('requestKeys')),
    ...inserts('audit', all('audit')),
    ...inserts('revisions', all('revisions')),
    ...inserts('switches', switches, dialect.orUpdate('script_key', 'enabled')),
  ];
}

/** Changes the run with the row's `id`, if its columns still hold what is `expected`. */
export function updateRun({ id, ...changes }: Row, expected: Row = {}): Statement {
  const conditions = { id: id ?? null, ...expected };
  const pairs = (row: Row): string[] => Object.keys(row).map((column) => `${column} = ?`);
  return {
    sql: `UPDATE {runs} SET ${pairs(changes).join(', ')} WHERE ${pairs(conditions).join(' AND ')}`,
    params: [...Object.values(changes), ...Object.values(conditions)],
  };
}

/** A process that was taken for dead must not win back a task that has gone on in another. */
function updateOwnRun(row: Row): Statement {
  return updateRun(row, row.resumable ? { owner: row.owner ?? null } : {});
}

function lastOfEach(rows: Row[], identify: (row: Row) => unknown): Row[] {
  return [...new Map(rows.map((row) => [identify(row), row])).values()];
}

function inserts(table: string, rows: Row[], ending = '', columns = Object.keys(rows[0] ?? {})): Statement[] {
  const statements: Statement[] = [];
  for (let next = 0; next < rows.length;) {
    const params: Value[] = [];
    const tuples: string[] = [];
    for (let size = 0; next < rows.length && tuples.length < MAX_ROWS && size < MAX_SIZE; next++) {
      const values = columns.map((column) => rows[next]![column] ?? null);
      params.push(...values);
      tuples.push(`(${marksFor(values)})`);
      size += sizeOf(values);
    }
    const sql = `INSERT INTO {${table}} (${columns.join(', ')}) VALUES ${tuples.join(', ')} ${ending}`;
    statements.push({ sql, params, followsPrevious: statements.length > 0 });
  }
  return statements;
}
