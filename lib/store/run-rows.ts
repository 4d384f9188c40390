import { fromJson, scriptKey, toIso, toJson, toKey } from './codecs.js';
import type { Row, Value } from './database/database.js';
import type { Run, RunSummary } from './records.js';
import { ACTIVE_STATUSES } from './run-status.js';

interface Codec {
  write(value: never): Value;
  read(stored: Value): unknown;
  /** An empty column leaves the field out. */
  isOptional?: true;
}

const word: Codec = { write: toKey, read: (stored) => fromJson(`"${stored}"`) };
const json: Codec = { write: toJson, read: fromJson };
const optionalJson: Codec = { ...json, isOptional: true };
const flag: Codec = { write: Number, read: (stored) => Number(stored) === 1 };
const time: Codec = { write: Date.parse, read: toIso };

type Columns<Field extends string> = Record<Field, [column: string, codec: Codec]>;

const SUMMARY: Columns<keyof RunSummary> = {
  id: ['id', word],
  action: ['action', word],
  script: ['script', json],
  revision: ['revision', json],
  trigger: ['trigger_kind', word],
  caller: ['caller', json],
  reason: ['reason', json],
  approvedBy: ['approved_by', json],
  dryRun: ['dry_run', flag],
  status: ['status', word],
  error: ['error', json],
  progress: ['progress', json],
  createdAt: ['created_at', time],
  startedAt: ['started_at', time],
  finishedAt: ['finished_at', time],
  replica: ['replica', optionalJson],
  resumable: ['resumable', optionalJson],
};

const WHOLE: Columns<Exclude<keyof Run, 'logs' | 'warnings'>> = {
  ...SUMMARY,
  params: ['params', json],
  result: ['result', json],
  resultCut: ['result_cut', flag],
  changes: ['changes', json],
  coverage: ['coverage', json],
  source: ['source', json],
  queries: ['queries', optionalJson],
  queryCount: ['query_count', optionalJson],
};

const SUMMARY_FIELDS = Object.entries(SUMMARY);
const FIELDS = Object.entries(WHOLE);

export const SUMMARY_COLUMNS = SUMMARY_FIELDS.map(([, [column]]) => column).join(', ');
export const RUN_COLUMNS = [...FIELDS.map(([, [column]]) => column), 'script_key', 'caller_key', 'owner'];

/** The columns for the fields that are given. A run that becomes queued or running belongs to `owner`. */
export function toRunRow(run: Partial<Run>, owner: string): Row {
  const row: Row = {};
  for (const [field, [column, codec]] of FIELDS) {
    const value = run[field as keyof Run];
    if (value !== undefined) row[column] = value === null ? null : codec.write(value as never);
  }
  if (run.script !== undefined) row.script_key = scriptKey(run.script);
  if (run.caller !== undefined) row.caller_key = run.caller && toKey(run.caller.name);
  if (run.status && ACTIVE_STATUSES.includes(run.status)) row.owner = owner;
  return row;
}

function read(row: Row, fields: typeof FIELDS): unknown {
  const run: Record<string, unknown> = {};
  for (const [field, [column, codec]] of fields) {
    if (row[column] != null) run[field] = codec.read(row[column]);
    else if (!codec.isOptional) run[field] = null;
  }
  return run;
}

export const toSummary = (row: Row): RunSummary => read(row, SUMMARY_FIELDS) as RunSummary;
export const toRecord = (row: Row): Omit<Run, 'logs' | 'warnings'> => read(row, FIELDS) as Run;
