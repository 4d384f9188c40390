import type { Reach } from './catalog.js';
import type { ChangeLog } from './change-log.js';
import type { Connection } from './connection.js';
import { refusal } from './sql/refusal.js';
import { splitStatements, verbOf, type Statement } from './sql/statements.js';
import { writesOf } from './sql/writes.js';

const TABLES_WITHOUT_ROLLBACK = `
  SELECT LOWER(t.TABLE_NAME) AS name, LOWER(t.TABLE_SCHEMA) AS owner, t.TABLE_SCHEMA = DATABASE() AS isLocal
  FROM information_schema.TABLES t JOIN information_schema.ENGINES e ON e.ENGINE = t.ENGINE
  WHERE e.TRANSACTIONS <> 'YES' AND t.TABLE_SCHEMA NOT IN ('information_schema', 'performance_schema')`;

const POSTGRES_HAS_WRITTEN = 'SELECT txid_current_if_assigned() AS n';
const SQLITE_ROWS_WRITTEN = 'SELECT total_changes() AS n';
const SKIP = 'when $RUN.dryRun is true.';

type Table = { name: string; owner: string; isLocal: unknown };

const lastingTables = new WeakMap<Connection, Table[]>();

interface DryStatement<Result> {
  send(): Promise<Result>;
  rowCountOf(result: Result): number | null;
  sql: string;
  /** Undefined on SQLite, and for a statement that runs no stored code. */
  reach: Reach | undefined;
  changes: ChangeLog;
}

/** Sends a dry run's SQL and records what it wrote. The caller has the connection's lock. */
export async function runDry<Result>(connection: Connection, dry: DryStatement<Result>): Promise<Result> {
  const { source } = connection;
  const { reach, changes } = dry;
  const statements = splitStatements(dry.sql, source.dialect!);
  const [first] = statements;
  if (!first) return dry.send();
  if (reach) await assertRollsBack(connection, first, reach);
  const isRead = statements.every((each) => writesOf(each).length === 0);
  const ask = async (sql: string): Promise<unknown> => ((await connection.client.query(sql)) as [{ n: unknown }])[0].n;
  const before = source.dialect === 'sqlite' && !isRead && changes.showsNothing && (await ask(SQLITE_ROWS_WRITTEN));
  const result = await dry.send();
  const rowCount = statements.length === 1 ? dry.rowCountOf(result) : null;
  for (const statement of statements) changes.record(source.name, statement, rowCount);

  // A statement that shows no written row may have written through a function, a trigger or a rule.
  const mayHaveWritten = async (): Promise<boolean> => {
    if (!reach) return before !== false && changes.showsNothing && before !== (await ask(SQLITE_ROWS_WRITTEN));
    if (!(isRead && reach.writes) && !(changes.showsNothing && (reach.writes || reach.isOpaque))) return false;
    if (source.dialect === 'postgres') return (await ask(POSTGRES_HAS_WRITTEN)) !== null;
    // MySQL's triggers run for each row that matches, so only a function can write where none does.
    return reach.callsFunction || !/^(?:UPDATE|DELETE)$/.test(verbOf(first));
  };
  if (await mayHaveWritten()) changes.recordUnseen(source.name, first);
  return result;
}

/** On PostgreSQL a failure would spoil the dry run's transaction, where a real run could catch it and go on. */
export async function isolated<Result>({ client }: Connection, send: () => Promise<Result>): Promise<Result> {
  await client.query('SAVEPOINT fluid_statement');
  const result = await send().catch(async (error: unknown) => {
    await client.query('ROLLBACK TO SAVEPOINT fluid_statement; RELEASE SAVEPOINT fluid_statement').catch(() => {});
    throw error;
  });
  await client.query('RELEASE SAVEPOINT fluid_statement');
  return result;
}

async function assertRollsBack(connection: Connection, statement: Statement, reach: Reach): Promise<void> {
  const { lasting, hidden, read, written } = reach;
  if (lasting) {
    const why = `it can set off ${lasting}, which does something that a rollback might not undo, such as setval.`;
    throw refusal(statement, true, `${why} Skip it ${SKIP}`);
  }
  if (hidden) {
    const message =
      `The dry run could not check that a rollback undoes what ${hidden} does, because the database hides its code. ` +
      "Grant the app's database user TRIGGER for a trigger, SHOW VIEW for a view, and for a routine SELECT on mysql.proc " +
      '(SHOW_ROUTINE on MySQL).';
    if (connection.warnings.length === 0) connection.warnings.push({ code: 'CODE_NOT_CHECKED', message });
  }
  if (connection.source.dialect !== 'mysql' || written.size === 0) return;
  // MyISAM, Aria and MEMORY tables keep what is written to them.
  const tables = lastingTables.get(connection) ?? ((await connection.client.query(TABLES_WITHOUT_ROLLBACK)) as Table[]);
  lastingTables.set(connection, tables);
  const table = tables.find(
    ({ name, owner, isLocal }) => written.has(name) && (Number(isLocal) || written.has(owner) || read.has(owner)),
  );
  if (!table) return;
  const fix = `Convert it to InnoDB, or skip the write ${SKIP}`;
  throw refusal(statement, true, `it can write to "${table.name}", whose engine cannot roll back. ${fix}`);
}
