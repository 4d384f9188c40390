import type { Connection } from './connection.js';
import { refusal } from './sql/refusal.js';
import { splitStatements, unquote, verbOf } from './sql/statements.js';
import type { Transaction } from './transaction.js';

/**
 * A run that uses a query runner of the app's has two connections to one database, and neither sees what the other has
 * written. Throws for a statement that would read old rows, or wait for the run's own locks.
 */
export function assertSeesOwnWrites(sql: string, connection: Connection, transaction: Transaction): void {
  const { source } = connection;
  // Outside a script, what the app writes in its own transaction is just as hidden from its other connections.
  const others = transaction.connections.filter(
    (each) => each !== connection && each.source === source && !each.isInsideApp,
  );
  const tables = others.flatMap(({ written }) => [...written.read()]).flatMap((name) => name?.split('.').at(-1) ?? []);
  if (tables.length === 0) return;
  for (const statement of splitStatements(sql, source.dialect!)) {
    if (verbOf(statement) === 'INSERT' && !statement.some(({ key }) => /^(?:SELECT|CONFLICT|DUPLICATE)$/.test(key)))
      continue;
    const names = new Set(statement.map((token) => (token.kind === 'literal' ? '' : unquote(token).toLowerCase())));
    const table = tables.find((name) => names.has(name.toLowerCase()));
    if (table === undefined) continue;
    throw refusal(
      statement,
      transaction.scope.changes !== undefined,
      `the run has written to "${table}" on another connection, and this one cannot see that. One of the two is a ` +
        'query runner that the app made outside the run. Make that runner inside the run or, if it has a transaction ' +
        'open, give it to the run as the "transaction" option.',
    );
  }
}
