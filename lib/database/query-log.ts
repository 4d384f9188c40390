import type { AsyncLocalStorage } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import type { Integer } from '../common/json-types.js';
import { messageOf } from '../common/errors.js';

/** One statement that a run issued. */
export interface Query {
  dataSource: string;
  statement: string;
  parameters?: unknown[];
  /** With any wait for the connection. */
  ms: number;
  /** Null when the database does not say. */
  rowCount: Integer | null;
  error?: string;
}

export type QueryLogStorage = AsyncLocalStorage<QueryLog | undefined>;

const MAX_QUERIES = 200;

/** The first statements of a run, in the order in which they began. */
export class QueryLog {
  readonly queries: Query[] = [];
  count = 0;

  async time(
    query: Omit<Query, 'ms' | 'rowCount'>,
    send: () => Promise<unknown>,
    rowCountOf: (result: unknown) => number | null,
  ): Promise<unknown> {
    if (++this.count > MAX_QUERIES) return send();
    const entry: Query = { ...query, ms: 0, rowCount: null };
    const start = performance.now();
    this.queries.push(entry);
    try {
      const result = await send();
      entry.rowCount = rowCountOf(result);
      return result;
    } catch (error) {
      entry.error = messageOf(error);
      throw error;
    } finally {
      entry.ms = Math.round((performance.now() - start) * 100) / 100;
    }
  }
}
