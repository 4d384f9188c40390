import type { QueryRunner } from 'typeorm';
import type { Source } from './source.js';

const SERVER_STATUS_IN_TRANSACTION = 1;

/** Asks the database whether a runner's transaction is open and able to commit. */
export async function isStillOpen({ dialect, gate }: Source, runner: QueryRunner): Promise<boolean> {
  try {
    if (gate) return gate.inTransaction ?? !(await runner.query('BEGIN').then(() => true));
    if (dialect === 'postgres') return await runner.query('SELECT 1').then(() => true);
    const { serverStatus } = (await runner.query('DO 0')) as { serverStatus: number };
    return (serverStatus & SERVER_STATUS_IN_TRANSACTION) !== 0;
  } catch {
    // SQLite refuses a BEGIN inside a transaction.
    return gate !== undefined;
  }
}
