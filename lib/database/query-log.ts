import type { AsyncLocalStorage } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import type { QueryResult, QueryRunner } from 'typeorm';
import { messageOf } from '../common/errors.js';
import { override } from '../common/override.js';

/** One statement that a run issued. */
export interface Query {
  dataSource: string;
  statement: string;
  parameters?: unknown[];
  /** With any wait for the connection. */
  ms: number;
  /** Null when the database does not say. */
  rowCount: number | null;
  error?: string;
}

export type QueryLogStorage = AsyncLocalStorage<QueryLog | undefined>;

const MAX_QUERIES = 200;

/** The first statements of a run, in the order in which they began. */
export class QueryLog {
  readonly queries: Query[] = [];
  count = 0;

  async time(query: Omit<Query, 'ms' | 'rowCount'>, send: () => Promise<unknown>): Promise<unknown> {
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

/** Has a runner report to the log of whichever run uses it. Returns the way to undo that. */
export function logQueries(runner: QueryRunner, dataSource: string, logs: QueryLogStorage): () => void {
  const send = runner.query.bind(runner) as (...args: unknown[]) => Promise<unknown>;
  const query = (statement: string, parameters?: unknown[], structured?: boolean): Promise<unknown> => {
    const log = logs.getStore();
    if (!log) return send(statement, parameters, structured);
    return log.time({ dataSource, statement, parameters }, () => send(statement, parameters, structured));
  };
  return override(runner, 'query', query as QueryRunner['query']);
}

function rowCountOf(result: unknown): number | null {
  if (!Array.isArray(result)) {
    const { affected, affectedRows, records } = (result ?? {}) as Partial<QueryResult> & { affectedRows?: number };
    return affected ?? affectedRows ?? records?.length ?? null;
  }
  // PostgreSQL's answer to a plain UPDATE or DELETE is its rows and their count.
  return Array.isArray(result[0]) && typeof result[1] === 'number' ? result[1] : result.length;
}
