import type { Dialect } from '../sql/dialect.js';
import { isPlainRead } from '../sql/plain-read.js';
import { reasonToRefuse } from '../sql/refusal.js';
import { sessionEffectsOf } from '../sql/session.js';
import { splitStatements, type Statement } from '../sql/statements.js';
import { maskedText, writesOf } from '../sql/writes.js';
import { dirtyConnections, holderOf } from './context.js';

/** A `read` may call a function that writes, which only the database can tell. */
type Kind = 'control' | 'setting' | 'read' | 'write';

export interface Decision {
  action: 'send' | 'send-read-only' | 'refuse';
  /** The SQL, with no values in it. */
  shown: string;
}

const CONTROL =
  /^(?:BEGIN (?!NOT )|START TRANSACTION |(?:COMMIT|ROLLBACK) (?!PREPARED )|(?:END|ABORT|SAVEPOINT|RELEASE) |SET (?!GLOBAL )(?:\w+ )?(?:TRANSACTION |\w*READ_ONLY |AUTOCOMMIT ))/;
const SETTING = /^(?:SET|RESET|USE|LISTEN|UNLISTEN|DEALLOCATE|DISCARD|CLOSE) /;
const READ = /^(?:\( )*(?:SELECT|WITH|VALUES|TABLE|SHOW|DESC|DESCRIBE|EXPLAIN|ANALYZE|COPY|DECLARE|FETCH|MOVE) /;
/** A read-only transaction does not stop these. */
const ESCAPING =
  /\b(?:PG_NOTIFY|DBLINK\w*|LO_(?:CREATE?|UNLINK|IMPORT|EXPORT|PUT|FROM_BYTEA|TRUNCATE)|LOWRITE|PG_(?:TERMINATE|CANCEL)_BACKEND)"? \(/i;
const SQLITE_SET_UP =
  /^PRAGMA (?:BUSY_TIMEOUT|CACHE_SIZE|MMAP_SIZE|SYNCHRONOUS|TEMP_STORE|KEY|FOREIGN_KEYS = (?:ON|1|TRUE)|JOURNAL_MODE = WAL) /;
const SQLITE_UPKEEP = /^PRAGMA (?:\S+ \. )?(?:OPTIMIZE|INCREMENTAL_VACUUM|WAL_CHECKPOINT) /;
const OWN_SAVEPOINT = /^(?:RELEASE |ROLLBACK TO )?SAVEPOINT fluid_\w+$/;
const PING = /^(?:SELECT|DO) \d+$/;

/** What to do with SQL that a dry run sends on a connection that it cannot roll back. */
export function decide(
  sql: unknown,
  dialect: Dialect,
  connection: object,
  canSendReadOnly = true,
  values?: unknown,
): Decision {
  if (typeof sql !== 'string') return { action: 'refuse', shown: 'a statement without a text' };
  if (PING.test(sql)) return { action: 'send', shown: sql };
  const readings = dialect !== 'sqlite' && sql.includes('\\') ? [true, false] : [false];
  const statements = readings.flatMap((escapes) => splitStatements(sql, dialect, escapes));
  const kinds = statements.map((statement) => kindOf(statement, dialect));
  const decision = (action: Decision['action'], kind: Kind): Decision => ({
    action,
    shown: maskedText(statements[kinds.indexOf(kind)] ?? [], 80),
  });
  if (kinds.includes('write')) return decision('refuse', 'write');
  // Only the dry run may end its own transaction. It has a fault by the time that it rolls back.
  const holder = kinds.includes('control') ? holderOf(connection) : undefined;
  const isHolders = (holder?.fault && sql === 'ROLLBACK') || (holder?.isBusy && OWN_SAVEPOINT.test(sql));
  if (holder && !isHolders) return decision('refuse', 'control');
  if (dialect !== 'sqlite' && sessionEffectsOf(sql, values, dialect)?.lasts) dirtyConnections.add(connection);
  if (!kinds.includes('read')) return decision('send', 'setting');
  if (canSendReadOnly && !kinds.includes('control')) return decision('send-read-only', 'read');
  const isPlain = statements.every((each, at) => kinds[at] !== 'read' || isPlainRead(maskedText(each, Infinity)));
  return decision(isPlain ? 'send' : 'refuse', 'read');
}

function kindOf(statement: Statement, dialect: Dialect): Kind {
  const outline = statement.map(({ kind, key }) => (kind === 'literal' && key.length > 1 ? '? ' : `${key} `)).join('');
  if (CONTROL.test(outline) && statement.every(({ kind }) => kind !== 'code')) {
    return dialect === 'mysql' && /[(,]/.test(outline) && outline.startsWith('SET') ? 'write' : 'control';
  }
  if (dialect === 'mysql' ? /^USE \S+ $/.test(outline) : SQLITE_SET_UP.test(outline)) return 'setting';
  if (reasonToRefuse(statement, dialect, true) || ESCAPING.test(outline) || SQLITE_UPKEEP.test(outline)) return 'write';
  if (outline.startsWith('PRAGMA ')) return 'setting';
  if (SETTING.test(outline)) return outline.includes('(') ? 'read' : 'setting';
  return READ.test(outline) && writesOf(statement).length === 0 ? 'read' : 'write';
}
