import type { ChangeLog } from './change-log.js';
import type { Connection } from './connection.js';
import type { LocalState } from './session-state.js';
import { refusal } from './sql/refusal.js';
import { namesIn, splitStatements, type Statement } from './sql/statements.js';
import { writesOf } from './sql/writes.js';

const TABLES_WITHOUT_ROLLBACK = `
  SELECT LOWER(t.TABLE_NAME) AS name, LOWER(t.TABLE_SCHEMA) AS owner, t.TABLE_SCHEMA = DATABASE() AS isLocal
  FROM information_schema.TABLES t JOIN information_schema.ENGINES e ON e.ENGINE = t.ENGINE
  WHERE e.TRANSACTIONS <> 'YES' AND t.TABLE_SCHEMA NOT IN ('information_schema', 'performance_schema')`;

type Table = { name: string; owner: string; isLocal: unknown };

const lastingTables = new WeakMap<Connection, Table[]>();

interface DryStatement<Result> {
  send(): Promise<Result>;
  rowCountOf(result: Result): number | null;
  sql: string;
  parameters: unknown[] | undefined;
  changes: ChangeLog;
  /** Whether a real run would have sent it outside any transaction. */
  standsAlone: boolean;
}

/** Sends a dry run's SQL and records what it wrote. The caller has the connection's lock. */
export async function runDry<Result>(connection: Connection, dry: DryStatement<Result>): Promise<Result> {
  const { source } = connection;
  const statements = splitStatements(dry.sql, source.dialect!);
  if (source.dialect === 'mysql') await assertTablesRollBack(connection, statements);
  const result = await (source.dialect === 'postgres' && dry.standsAlone ? isolated(connection, dry) : dry.send());
  const rowCount = statements.length === 1 ? dry.rowCountOf(result) : null;
  for (const statement of statements) dry.changes.record(source.name, statement, rowCount);
  return result;
}

/** On PostgreSQL a failure would spoil the dry run's transaction, where a real run could catch it and go on. */
async function isolated<Result>(
  { client, session }: Connection,
  { sql, parameters, send }: DryStatement<Result>,
): Promise<Result> {
  const local: LocalState = new Map();
  await session.note(sql, parameters, () => local);
  await client.query('SAVEPOINT fluid_statement');
  const result = await send().catch(async (error: unknown) => {
    await client.query('ROLLBACK TO SAVEPOINT fluid_statement; RELEASE SAVEPOINT fluid_statement').catch(() => {});
    throw error;
  });
  await session.end(local);
  await client.query('RELEASE SAVEPOINT fluid_statement');
  return result;
}

/** MyISAM, Aria and MEMORY tables keep what is written to them. A write can reach any table that it names. */
async function assertTablesRollBack(connection: Connection, statements: Statement[]): Promise<void> {
  for (const statement of statements.filter((each) => writesOf(each).length > 0)) {
    const tables =
      lastingTables.get(connection) ?? ((await connection.client.query(TABLES_WITHOUT_ROLLBACK)) as Table[]);
    lastingTables.set(connection, tables);
    const names = namesIn(statement);
    const table = tables.find(({ name, owner, isLocal }) => names.has(name) && (Number(isLocal) || names.has(owner)));
    if (!table) continue;
    const fix = 'Convert it to InnoDB, or skip the write when $RUN.dryRun is true.';
    throw refusal(statement, true, `the table "${table.name}" has an engine that cannot roll back. ${fix}`);
  }
}
