import { unquote, verbOf, type Statement } from './statements.js';

interface Write {
  operation: string;
  table: string | null;
  /** Whether the row count that the database reports for the statement is this write's. */
  isCounted: boolean;
}

const wordSet = (words: string): Set<string> => new Set(words.split(' '));

const ROW_WRITES = wordSet('INSERT UPDATE DELETE REPLACE MERGE');
const READS = wordSet(
  'SELECT WITH VALUES TABLE SHOW DESC DESCRIBE EXPLAIN PRAGMA SET RESET SAVEPOINT RELEASE ROLLBACK LOCK DECLARE FETCH MOVE CLOSE',
);
const BEFORE_TABLE = wordSet(
  'INTO FROM TABLE ONLY IF NOT EXISTS IGNORE LOW_PRIORITY HIGH_PRIORITY DELAYED QUICK OR REPLACE ROLLBACK ABORT FAIL',
);

/** What a statement writes. Only one that begins with `WITH` can write to more than one table in plain sight. */
export function writesOf(statement: Statement): Write[] {
  const operation = verbOf(statement);
  if (operation === 'WITH') return writesInside(statement);
  if (READS.has(operation)) return [];
  if (ROW_WRITES.has(operation)) return [{ operation, table: tableAfter(statement, 0), isCounted: true }];
  const marker = operation === 'TRUNCATE' ? 0 : statement.findIndex(({ key }) => key === 'TABLE' || key === 'ON');
  return [{ operation, table: marker < 0 ? null : tableAfter(statement, marker), isCounted: false }];
}

/** Without comments, and with `?` for each literal, since TypeORM writes some parameters into the text. */
export function maskedText(statement: Statement, longest: number): string {
  let masked = '';
  for (const { kind, text, followsSpace } of statement) {
    masked += (followsSpace && masked ? ' ' : '') + (kind === 'literal' ? '?' : text);
    if (masked.length > longest) return `${masked.slice(0, longest)}…`;
  }
  return masked;
}

function writesInside(statement: Statement): Write[] {
  const writes: Write[] = [];
  let depth = 0;
  for (const [index, { key }] of statement.entries()) {
    if (key === '(') depth += 1;
    if (key === ')') depth -= 1;
    if (!ROW_WRITES.has(key) || statement[index - 1]?.key !== (depth === 0 ? ')' : '(')) continue;
    const table = tableAfter(statement, index);
    if (table !== null) writes.push({ operation: key, table, isCounted: depth === 0 });
  }
  return writes;
}

function tableAfter(statement: Statement, position: number): string | null {
  let at = position + 1;
  while (BEFORE_TABLE.has(statement[at]?.key ?? '')) at += 1;
  const parts: string[] = [];
  for (let token = statement[at]; token?.kind === 'word' || token?.kind === 'name'; token = statement[(at += 2)]) {
    parts.push(unquote(token));
    if (statement[at + 1]?.key !== '.') break;
  }
  return parts.join('.') || null;
}
