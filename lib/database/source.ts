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

/** Sends straight to the driver, since the app's logger and subscribers would hear of a query with each transaction. */
export function driverClient(raw: unknown): SqlClient {
  type Callback = (error: Error | null, result: { rows?: unknown }) => void;
  const driver = raw as { query(sql: string, parameters: unknown, callback: Callback): void };
  return {
    query: (sql, parameters) =>
      new Promise((resolve, reject) =>
        driver.query(sql, parameters, (error, result) => (error ? reject(error) : resolve(result.rows ?? result))),
      ),
  };
}
