import type { Dialect } from './sql/dialect.js';

/** One of the app's databases. */
export interface Source {
  readonly name: string;
  /** Undefined when transactions do not cover it. */
  readonly dialect: Dialect | undefined;
  /** Whether any code of the app's listens to its statements and transactions. */
  readonly hasSubscribers: boolean;
}

/** Sends SQL on one connection. A SELECT resolves with its rows. */
export interface SqlClient {
  query(sql: string, parameters?: unknown[]): Promise<unknown>;
}
