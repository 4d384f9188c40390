import type { DataSourceOptions } from 'typeorm';
import { nameTables, TIMEOUT_MS } from './database.js';

/** How to talk to one kind of database server. */
export interface Protocol {
  /** Laid over the app's options. */
  overrides: object;
  /** Sent once on each new connection. */
  sessionSetup?: string;
  begin: string;
  /** Keeps other processes from migrating, until the transaction or the connection ends. */
  lock: string;
  render(sql: string): string;
  /** Makes one atomic round trip of several changes, which PostgreSQL runs in an order of its own. */
  join(changes: string[]): string;
  /** Drops the driver's connection, even in the middle of a query. */
  disconnect(connection: { end(): Promise<void>; destroy(): void }): void;
}

export function postgresProtocol(options: DataSourceOptions & { schema?: string }): Protocol {
  const qualifier = options.schema ? `"${options.schema.replaceAll('"', '""')}".` : '';
  return {
    overrides: { connectTimeoutMS: TIMEOUT_MS },
    begin: 'BEGIN ISOLATION LEVEL READ COMMITTED',
    lock: `SELECT pg_advisory_xact_lock(hashtext('fluid_script_format'))`,
    render(sql) {
      let count = 0;
      const numbered = sql.replaceAll('?', () => `$${++count}`);
      return nameTables(numbered, qualifier);
    },
    join: (changes) => `WITH ${changes.map((sql, index) => `c${index} AS (${sql})`).join(', ')} SELECT 1`,
    disconnect: (connection) => void connection.end().catch(() => {}),
  };
}

export function mariadbProtocol(options: DataSourceOptions): Protocol {
  const forced = { charset: 'utf8mb4', multipleStatements: true };
  return {
    overrides: { ...forced, connectTimeout: TIMEOUT_MS, extra: { ...options.extra, ...forced } },
    // The driver escapes with backslashes, which a server's own mode may switch off.
    sessionSetup: `SET SESSION sql_mode = 'STRICT_ALL_TABLES', autocommit = 1`,
    begin: 'START TRANSACTION',
    lock: `SELECT GET_LOCK(CONCAT('fluid_script_', MD5(DATABASE())), 3600)`,
    render: (sql) => nameTables(sql),
    join: (changes) => `START TRANSACTION; ${changes.join('; ')}; COMMIT`,
    disconnect: (connection) => connection.destroy(),
  };
}
