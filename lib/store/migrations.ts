import { StoreError } from '../common/errors.js';
import { TABLE_PREFIX, type Database } from './database/database.js';
import type { Dialect } from './database/dialects.js';

/** From the columns of each table, by its name. */
const create = ({ tableOptions }: Dialect, tables: Record<string, string>): string[] =>
  Object.entries(tables).map(([name, columns]) => `CREATE TABLE IF NOT EXISTS {${name}} (${columns}) ${tableOptions}`);
const addToRuns = ({ addColumn, text }: Dialect, ...columns: string[]): string[] =>
  columns.map((column) => `ALTER TABLE {runs} ${addColumn} ${column} ${text}`);

export const indexName = (name: string, by: string): string => `${TABLE_PREFIX}${name}_by_${by}`;

const index = (name: string, by: string, columns: string[]): string =>
  `CREATE INDEX IF NOT EXISTS ${indexName(name, by)} ON {${name}} (${columns.join(', ')})`;

/** Serves the pages of a list that is filtered by `columns`. */
const pageIndex = (name: string, by: string, ...columns: string[]): string =>
  index(name, by, [...columns, 'created_at', 'seq']);

function firstFormat(dialect: Dialect): string[] {
  const { serial, key, text } = dialect;
  const tables = {
    // The large columns come last, so that SQLite reads a list without passing through them.
    runs: `seq ${serial}, id ${key} NOT NULL UNIQUE, created_at BIGINT NOT NULL, started_at BIGINT, finished_at BIGINT,
      status ${key} NOT NULL, owner ${key}, action ${key} NOT NULL, trigger_kind ${key} NOT NULL,
      dry_run SMALLINT NOT NULL, script_key ${key} NOT NULL, caller_key ${key}, script ${text}, revision ${text},
      caller ${text}, reason ${text}, approved_by ${text}, progress ${text}, error ${text},
      result_cut SMALLINT, params ${text}, result ${text}, changes ${text}, source ${text}`,
    logs: `run_id ${key} NOT NULL, seq INTEGER NOT NULL, line ${text} NOT NULL, PRIMARY KEY (run_id, seq)`,
    audit: `seq ${serial}, created_at BIGINT NOT NULL, actor_key ${key}, action_key ${key} NOT NULL,
      outcome ${key} NOT NULL, script_key ${key}, entry ${text} NOT NULL`,
    revisions: `seq ${serial}, created_at BIGINT NOT NULL, script_key ${key} NOT NULL, entry ${text} NOT NULL,
      source ${text}`,
    switches: `script_key ${key} NOT NULL PRIMARY KEY, script ${text} NOT NULL, enabled SMALLINT NOT NULL`,
    once: `script_key ${key} NOT NULL PRIMARY KEY, revision ${text}, owner ${key}, finished_at BIGINT`,
    processes: `id ${key} NOT NULL PRIMARY KEY, place ${text} NOT NULL, seen_at BIGINT NOT NULL`,
  };
  return [
    ...create(dialect, tables),
    pageIndex('runs', 'time'),
    pageIndex('runs', 'script', 'script_key'),
    pageIndex('runs', 'script_status', 'script_key', 'status'),
    pageIndex('runs', 'caller', 'caller_key'),
    pageIndex('runs', 'status', 'status'),
    pageIndex('runs', 'trigger', 'trigger_kind'),
    pageIndex('runs', 'dry_run', 'dry_run'),
    pageIndex('audit', 'time'),
    pageIndex('audit', 'script', 'script_key'),
    pageIndex('audit', 'actor', 'actor_key'),
    pageIndex('audit', 'action', 'action_key'),
    pageIndex('audit', 'outcome', 'outcome'),
    index('revisions', 'script', ['script_key', 'seq']),
  ];
}

const tracedSql = (dialect: Dialect): string[] => addToRuns(dialect, 'queries', 'query_count');

function replicasAndTasks(dialect: Dialect): string[] {
  const { key, text } = dialect;
  const tables = {
    tasks: `run_id ${key} NOT NULL PRIMARY KEY, revivals INTEGER NOT NULL, checkpoint ${text}, plan ${text}`,
    locks: `name ${key} NOT NULL PRIMARY KEY, owner ${key} NOT NULL`,
    files: `path_key ${key} NOT NULL PRIMARY KEY, hash ${key} NOT NULL, changes INTEGER NOT NULL, path ${text}, content ${text}`,
  };
  return [...addToRuns(dialect, 'replica', 'resumable', 'wish'), ...create(dialect, tables)];
}

/** Warnings are rows of their own, so that one which comes after a run's end, from any process, overwrites nothing. */
function coverageAndWarnings(dialect: Dialect): string[] {
  const { serial, key, text } = dialect;
  const tables = {
    warnings: `seq ${serial}, created_at BIGINT NOT NULL, run_id ${key} NOT NULL, code_key ${key} NOT NULL,
      entry ${text} NOT NULL, UNIQUE (run_id, code_key)`,
    request_keys: `id ${key} NOT NULL PRIMARY KEY, created_at BIGINT NOT NULL, digest ${key} NOT NULL, run_id ${key} NOT NULL`,
    ticks: `name ${key} NOT NULL PRIMARY KEY, seen_until BIGINT NOT NULL, skipped BIGINT NOT NULL DEFAULT 0,
      skipped_until BIGINT NOT NULL DEFAULT 0`,
  };
  const indexes = [pageIndex('warnings', 'time'), index('request_keys', 'time', ['created_at'])];
  return [...addToRuns(dialect, 'coverage'), ...create(dialect, tables), ...indexes];
}

/**
 * Entry n makes format n + 1. Append only. MariaDB commits each DDL statement by itself, so there a statement must
 * bear being repeated after a crash (IF NOT EXISTS).
 */
const MIGRATIONS: ((dialect: Dialect) => string[])[] = [firstFormat, tracedSql, replicasAndTasks, coverageAndWarnings];

async function formatOf(database: Database): Promise<number> {
  const [row] = await database.read('SELECT MAX(version) AS version FROM {format}');
  return Number(row?.version);
}

export async function migrate(database: Database): Promise<void> {
  const { dialect } = database;
  // A new store has no table to read. Any other fault shows again below.
  const found = await formatOf(database).catch(() => 0);
  for (let version = found + 1; version <= MIGRATIONS.length; version++) {
    await database.migrate([
      { sql: create(dialect, { format: 'version INTEGER NOT NULL PRIMARY KEY, applied_at BIGINT NOT NULL' })[0]! },
      // Another replica may have got there first.
      { sql: `SELECT COUNT(*) FROM {format} WHERE version >= ${version} HAVING COUNT(*) = 0`, isGuard: true },
      ...MIGRATIONS[version - 1]!(dialect).map((sql) => ({ sql })),
      { sql: `INSERT INTO {format} (version, applied_at) VALUES (${version}, ${dialect.now})` },
    ]);
  }
  const format = await formatOf(database);
  if (format > MIGRATIONS.length) {
    throw new StoreError(
      `The store has format ${format}, and this release of nestjs-fluid-script reads formats up to ${MIGRATIONS.length}. Upgrade the package, or set \`store\` to another database.`,
    );
  }
}
