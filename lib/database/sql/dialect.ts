export type Dialect = 'postgres' | 'mysql' | 'sqlite';

/** The TypeORM drivers whose transactions and implicit commits are known here. */
export const DIALECTS: ReadonlyMap<string, Dialect> = new Map([
  ['postgres', 'postgres'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
  ['better-sqlite3', 'sqlite'],
  ['sqlite', 'sqlite'],
]);
