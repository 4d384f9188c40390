import type { QueryResult, QueryRunner } from 'typeorm';
import { override } from '../../../common/override.js';
import type { QueryLogStorage } from '../../query-log.js';

/** Has a runner report to the log of whichever run uses it. Returns the way to undo that. */
export function logQueries(runner: QueryRunner, dataSource: string, logs: QueryLogStorage): () => void {
  const send = runner.query.bind(runner) as (...args: unknown[]) => Promise<unknown>;
  const query = (statement: string, parameters?: unknown[], structured?: boolean): Promise<unknown> => {
    const log = logs.getStore();
    if (!log) return send(statement, parameters, structured);
    return log.time({ dataSource, statement, parameters }, () => send(statement, parameters, structured), rowCountOf);
  };
  return override(runner, 'query', query as QueryRunner['query']);
}

export function rowCountOf(result: unknown): number | null {
  if (!Array.isArray(result)) {
    const { affected, affectedRows, records } = (result ?? {}) as Partial<QueryResult> & { affectedRows?: number };
    return affected ?? affectedRows ?? records?.length ?? null;
  }
  // PostgreSQL's answer to a plain UPDATE or DELETE is its rows and their count.
  return Array.isArray(result[0]) && typeof result[1] === 'number' ? result[1] : result.length;
}
