import type { QueryRunner } from 'typeorm';
import type { TypeOrmSource } from './source.js';

type Command = 'BEGIN' | 'COMMIT';
type Prepared = { run(): void };
type Database = { prepare(sql: string): Prepared };

const prepared = new WeakMap<QueryRunner, Record<Command, Prepared>>();

/**
 * Begins or commits straight on better-sqlite3's connection, which pays for much of what a script's transaction
 * costs. False when there is a logger, a subscriber or an isolation level, for which TypeORM must do it.
 */
export function sendQuietly({ dataSource }: TypeOrmSource, runner: QueryRunner, command: Command): boolean {
  const { options, subscribers, driver } = dataSource;
  if (options.type !== 'better-sqlite3' || subscribers.length > 0) return false;
  const { logging, logger, maxQueryExecutionTime, isolationLevel } = options as typeof options & {
    isolationLevel?: string;
  };
  if (logging || logger || maxQueryExecutionTime || isolationLevel) return false;
  let commands = prepared.get(runner);
  if (!commands) {
    const database = (driver as unknown as { databaseConnection: Database }).databaseConnection;
    prepared.set(runner, (commands = { BEGIN: database.prepare('BEGIN'), COMMIT: database.prepare('COMMIT') }));
  }
  commands[command].run();
  const state = runner as unknown as { isTransactionActive: boolean; transactionDepth: number };
  state.isTransactionActive = command === 'BEGIN';
  state.transactionDepth = Number(state.isTransactionActive);
  return true;
}
