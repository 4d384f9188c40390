import { currentDryRun, isForeign, outsideDryRuns } from './context.js';
import { patch } from './patches.js';
import { writeRefusal } from './refusals.js';
import { decide } from './decision.js';

export interface Database {
  open: boolean;
  prepare(sql: string): Statement;
  close(): void;
}

interface Statement {
  database: Database;
  source: string;
  readonly: boolean;
}

const CLIENT = 'better-sqlite3';
const STATEMENT = /(?:'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|\/\*.*?(?:\*\/|$)|[^;])+/gs;

export function guardSqlite(Database: new (file: string) => Database): void {
  const prototype = Database.prototype as object;
  patch<Database>(CLIENT, prototype, 'exec', (database, [sql], send) => {
    if (isForeign(database)) for (const each of String(sql).match(STATEMENT) ?? []) check(database, each);
    return send(sql);
  });
  // Many a pragma acts as it is prepared.
  patch<Database>(CLIENT, prototype, 'pragma', (database, args, send) => {
    if (isForeign(database)) check(database, `PRAGMA ${String(args[0])}`);
    return send(...args);
  });
  patch<Database>(CLIENT, prototype, 'prepare', (database, [sql], send) => {
    if (isForeign(database) && /^(?:\s|--.*\n|\/\*[^]*?\*\/)*PRAGMA\b/i.test(String(sql))) check(database, String(sql));
    return guardStatements(send(sql) as Statement);
  });
  // Nothing tells who opened a database. One that the dry run opened closes when it is collected.
  patch<Database>(CLIENT, prototype, 'close', (database, _, send) => (currentDryRun() ? database : send()));
  let sample: Database;
  try {
    sample = new Database(':memory:');
  } catch {
    // The app brings a binary of its own, whose statements are found once it prepares one.
    return;
  }
  sample.prepare('SELECT 1');
  outsideDryRuns(() => sample.close());
}

/** The class of statements is native, and not exported. */
function guardStatements(sample: Statement): Statement {
  for (const name of ['run', 'get', 'all', 'iterate']) {
    patch<Statement>(CLIENT, Object.getPrototypeOf(sample) as object, name, (statement, args, send) => {
      if (isForeign(statement.database)) check(statement.database, statement.source, statement.readonly);
      return send(...args);
    });
  }
  return sample;
}

function check(database: Database, sql: string, isReadOnly = true): void {
  const { action, shown } = decide(sql, 'sqlite', database);
  if (action === 'refuse' || (action === 'send-read-only' && !isReadOnly)) throw writeRefusal(CLIENT, shown)();
}
