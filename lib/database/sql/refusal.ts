import { TransactionError } from '../../common/errors.js';
import type { Dialect } from './dialect.js';
import { BEFORE_VERB } from './session.js';
import { splitStatements, verbOf, type Statement } from './statements.js';
import { maskedText } from './writes.js';

const PLAIN = /^(?:SELECT|INSERT|UPDATE|DELETE) [^;]*$/;
const CONTROL = /^(?:BEGIN|START|COMMIT|END|ABORT|XA|PREPARE TRANSACTION|ROLLBACK(?! (?:WORK |TRANSACTION )?TO ))\b/;
/** MySQL and MariaDB commit before so many statements that only these are let through. */
const MYSQL_SAFE = new RegExp(
  '^(?:SELECT|INSERT|UPDATE|DELETE|REPLACE|WITH|VALUES|TABLE|SHOW|DESC|DESCRIBE|EXPLAIN|DO|CALL|SET|SAVEPOINT|' +
    'RELEASE|ROLLBACK|LOAD (?:DATA|XML)|(?:CREATE(?: OR REPLACE)?|DROP) TEMPORARY TABLE|' +
    'ANALYZE (?:FORMAT = JSON )?(?:SELECT|INSERT|UPDATE|DELETE|REPLACE|WITH)) ',
);
const MYSQL_COMMITTING_SET = /^SET (?:PASSWORD|STATEMENT|DEFAULT ROLE|RESOURCE GROUP) |^SET .*(?:autocommit|\/\*)/is;
const HAS_BODY = /^(?:DO|CREATE (?:OR REPLACE )?(?:FUNCTION|PROCEDURE)) /;
const LASTING_WORDS = /\b(?:setval|lo_export|dblink(?:_exec|_send_query)?)\b|\bCOPY\s[^;]*\b(?:PROGRAM|TO)\b/i;
const LASTING: Record<Dialect, RegExp> = {
  postgres: /(?:^| )"?(?:SETVAL|LO_EXPORT|DBLINK(?:_EXEC|_SEND_QUERY)?)"? \(|^COPY .* (?:PROGRAM|TO) \?/i,
  mysql: /^CALL |(?:^| )SETVAL \(| INTO (?:OUTFILE|DUMPFILE) |^SET .*\b(?:GLOBAL|PERSIST|PERSIST_ONLY) /,
  sqlite: /^(?:ATTACH|DETACH|VACUUM) |^PRAGMA (?!.*(?:_INFO|_XINFO|_LIST|_CHECK) ).*[=(]/,
};

/** Throws for SQL that would end the transaction or, in a dry run, change something that no rollback restores. */
export function assertStaysInTransaction(sql: string, dialect: Dialect, isDry: boolean): void {
  if (!isDry && PLAIN.test(sql)) return;
  const readings = dialect !== 'sqlite' && sql.includes('\\') ? [true, false] : [false];
  for (const statement of readings.flatMap((escapes) => splitStatements(sql, dialect, escapes))) {
    const reason = reasonToRefuse(statement, dialect, isDry);
    if (reason) throw refusal(statement, isDry, reason);
  }
}

export function refusal(statement: Statement, isDry: boolean, reason: string): TransactionError {
  const shown = maskedText(statement, 80);
  return new TransactionError(`${isDry ? 'A dry run' : "A script's transaction"} refuses "${shown}": ${reason}`);
}

export function reasonToRefuse(statement: Statement, dialect: Dialect, isDry: boolean): string | undefined {
  const outline = outlineOf(statement.slice(statement.findIndex(({ key }) => key !== '(')));
  if (CONTROL.test(outline)) {
    return 'it would begin or end the transaction itself. Use dataSource.transaction(), or a UserTransaction.';
  }
  const fix = isDry ? 'Skip it when $RUN.dryRun is true.' : 'Run it outside the transaction.';
  if (dialect === 'mysql' && mayCommit(statement, outline, isDry)) {
    return `the database may commit it, and all before it, by itself. ${fix}`;
  }
  const isLasting = isDry && (LASTING[dialect].test(outline) || (HAS_BODY.test(outline) && hasLastingBody(statement)));
  return isLasting ? `a rollback might not undo it. ${fix}` : undefined;
}

/** For a statement of stored code. What it calls there is read too, so a `CALL` is no reason. */
export function outlastsRollback(statement: Statement, dialect: Dialect): boolean {
  if (statement.some(({ key }) => key === 'EXECUTE') && hasLastingBody(statement)) return true;
  return statement.some(
    (_, at) =>
      BEFORE_VERB.has(statement[at - 1]?.key) &&
      LASTING[dialect].test(outlineOf(statement.slice(at)).replace(/^CALL /, '')),
  );
}

function outlineOf(statement: Statement): string {
  return statement.map(({ kind, key }) => (kind === 'literal' && key[0] !== '"' ? '? ' : `${key} `)).join('');
}

/** A body is a string, and may build its SQL from more strings, so the words are enough. */
function hasLastingBody(statement: Statement): boolean {
  return statement.some(({ kind, text }) => kind === 'literal' && LASTING_WORDS.test(text));
}

function mayCommit(statement: Statement, outline: string, isDry: boolean): boolean {
  if (!MYSQL_SAFE.test(outline) || MYSQL_COMMITTING_SET.test(outline)) return true;
  // Whether such a comment runs depends on the server's version, so it may hold no more than a hint.
  const isHint = (text: string): boolean => /^\/\*M?![\w\s]*\*\/$/.test(text) && !(isDry && /INTO|SETVAL/i.test(text));
  return statement.some(({ kind, text }) => kind === 'code' && (verbOf(statement) === 'ROLLBACK' || !isHint(text)));
}
