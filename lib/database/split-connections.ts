import type { Connection } from './connection.js';
import type { SqlClient } from './source.js';
import { refusal } from './sql/refusal.js';
import { namesIn, splitStatements, verbOf } from './sql/statements.js';
import { writesOf } from './sql/writes.js';
import type { Transaction } from './transaction.js';

/** A foreign key between two tables or, without `other`, a view. */
type Link = { name: string; other: string | null };

const LINKS = {
  postgres: `SELECT lower(a.relname) AS name, lower(b.relname) AS other FROM pg_catalog.pg_constraint c
    JOIN pg_catalog.pg_class a ON a.oid = c.conrelid JOIN pg_catalog.pg_class b ON b.oid = c.confrelid
    UNION SELECT lower(viewname), NULL FROM pg_catalog.pg_views WHERE schemaname NOT IN ('pg_catalog', 'information_schema')`,
  mysql: `SELECT LOWER(TABLE_NAME) AS name, LOWER(REFERENCED_TABLE_NAME) AS other
    FROM information_schema.REFERENTIAL_CONSTRAINTS WHERE CONSTRAINT_SCHEMA = DATABASE()
    UNION SELECT LOWER(TABLE_NAME), NULL FROM information_schema.VIEWS WHERE TABLE_SCHEMA = DATABASE()`,
};
const knownLinks = new WeakMap<Connection, Link[]>();

/**
 * A run that uses a query runner of the app's has two connections to one database, and neither sees what the other has
 * written. Refuses a statement that would read old rows, or wait for the run's own locks.
 */
export async function assertSeesWrites(sql: string, connection: Connection, transaction: Transaction): Promise<void> {
  const { source } = connection;
  // Outside a script, what the app writes in its own transaction is just as hidden from its other connections.
  const tables = transaction.connections
    .filter((each) => each !== connection && each.source === source && !each.isInsideApp)
    .flatMap(({ written }) => [...written.read()])
    .flatMap((name) => name?.split('.').at(-1)?.toLowerCase() ?? []);
  if (tables.length === 0) return;
  const links = knownLinks.get(connection) ?? (await readLinks(connection.client, source.dialect === 'mysql'));
  knownLinks.set(connection, links);
  for (const statement of splitStatements(sql, source.dialect!)) {
    const names = namesIn(statement);
    const onlyAdds =
      verbOf(statement) === 'INSERT' && !statement.some(({ key }) => /^(?:SELECT|CONFLICT|DUPLICATE)$/.test(key));
    const writes = writesOf(statement).length > 0;
    const reaches = (table: string, { name, other }: Link): boolean =>
      other === null
        ? names.has(name)
        : writes && ((other === table && names.has(name)) || (name === table && names.has(other)));
    const table = tables.find((each) => (names.has(each) && !onlyAdds) || links.some((link) => reaches(each, link)));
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

function readLinks(client: SqlClient, isMysql: boolean): Promise<Link[]> {
  return client.query(isMysql ? LINKS.mysql : LINKS.postgres) as Promise<Link[]>;
}
