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
