import type { Dialect } from './dialects.js';

export type Value = string | number | null;
export type Row = Record<string, Value>;

/** In `sql`, `{runs}` stands for that table's full name and `?` for the next parameter. */
export interface Statement {
  sql: string;
  params?: Value[];
  /** The transaction is given up unless this statement finds or changes a row. */
  isGuard?: boolean;
  /** It must run after the statement before it. Others may run in any order. */
  followsPrevious?: boolean;
}

export const TABLE_PREFIX = 'fluid_script_';

/** How long one query or transaction may take, the wait for a connection or a lock included. */
export const TIMEOUT_MS = 5000;
export const MIGRATION_TIMEOUT_MS = 10 * 60_000;

/** A transaction is handed over whole, so that none stays open while other code runs. */
export interface Database {
  readonly dialect: Dialect;
  read(sql: string, params?: Value[]): Promise<Row[]>;
  /** All or nothing; false when a guard found no row. No two of the statements may change the same row. */
  commit(statements: Statement[]): Promise<boolean>;
  /** Like `commit`, but for one process at a time. */
  migrate(statements: Statement[]): Promise<unknown>;
  close(): Promise<void>;
}

/** Commits one statement, and tells whether it changed a row. */
export function change(database: Database, sql: string, ...params: Value[]): Promise<boolean> {
  return database.commit([{ sql, params, isGuard: true }]);
}

/** The row's first column is the table's key. A row with that key stays as it is, except for the column `overwritten`. */
export async function insert(database: Database, table: string, row: Row, overwritten?: string): Promise<void> {
  const columns = Object.keys(row);
  const ifPresent = database.dialect.orUpdate(columns[0]!, overwritten ?? columns[0]!);
  const sql = `INSERT INTO {${table}} (${columns.join(', ')}) VALUES (${marksFor(columns)}) ${ifPresent}`;
  await change(database, sql, ...Object.values(row));
}

export function nameTables(sql: string, qualifier = ''): string {
  return sql.replace(/\{(\w+)\}/g, (_match, table: string) => qualifier + TABLE_PREFIX + table);
}

export function marksFor(values: readonly unknown[]): string {
  return values.map(() => '?').join(', ');
}

/** Roughly the characters that these values take. */
export function sizeOf(values: readonly Value[]): number {
  return values.reduce<number>((sum, value) => sum + (typeof value === 'string' ? value.length : 0) + 8, 0);
}
