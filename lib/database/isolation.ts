import type { Connection } from './connection.js';
import type { Warning } from './errors.js';

const LEVELS = ['READ UNCOMMITTED', 'READ COMMITTED', 'REPEATABLE READ', 'SERIALIZABLE'];
const CURRENT_LEVEL = {
  postgres: `SELECT current_setting('transaction_isolation') AS "Value"`,
  mysql: "SHOW SESSION VARIABLES WHERE Variable_name IN ('tx_isolation', 'transaction_isolation')",
};

/** A savepoint cannot have a level of its own. Gives a warning if `wanted` is stricter than the transaction's. */
export async function isolationWarning(connection: Connection, wanted: string): Promise<Warning | undefined> {
  const { dialect } = connection.source;
  if (dialect === 'sqlite') return undefined;
  const [{ Value }] = (await connection.use((client) => client.query(CURRENT_LEVEL[dialect!]))) as [{ Value: string }];
  const level = Value.toUpperCase().replace('-', ' ');
  if (LEVELS.indexOf(wanted) <= LEVELS.indexOf(level)) return undefined;
  const message =
    `A service asked for a ${wanted} transaction, and got a savepoint in the script's, at the default level ${level}. ` +
    'Other callers may change what it has read. Call that service from a script that has no transaction.';
  return { code: 'ISOLATION_IGNORED', message };
}
