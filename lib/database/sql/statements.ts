import type { Dialect } from './dialect.js';

interface Token {
  /** A `name` is quoted. `code` is a comment that MySQL and MariaDB may execute. */
  kind: 'word' | 'name' | 'literal' | 'symbol' | 'code';
  text: string;
  /** In upper case for a word, else the text. */
  key: string;
  followsSpace: boolean;
}

export type Statement = Token[];

type Piece = [kind: Token['kind'] | 'space', end: number];

const SPACE = /[ \t\r\n\f\v\ufeff]+/y;
const NUMBER = /0x[\da-f]+|\d+(?:\.\d+)?(?:e[+-]?\d+)?/iy;
const WORD = /[\w$\u0080-\uffff]+/y;
const DOLLAR_QUOTE = /\$(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/iy;
const EXECUTABLE = /\/\*M?!/y;
const LINE_COMMENT: Record<Dialect, RegExp> = {
  postgres: /--[^\r\n]*/y,
  mysql: /(?:#|--(?![!-~\u0080-\uffff]))[^\n]*/y,
  sqlite: /--[^\n]*/y,
};

/** Splits SQL as the database would. `backslashEscapes` is a server setting, which changes where a string ends. */
export function splitStatements(sql: string, dialect: Dialect, backslashEscapes = dialect === 'mysql'): Statement[] {
  const statements: Statement[] = [[]];
  let followsSpace = false;
  for (let at = 0; at < sql.length;) {
    const [kind, end] = readPiece(sql, at, dialect, backslashEscapes);
    const text = sql.slice(at, end);
    if (text === ';') statements.push([]);
    else if (kind !== 'space') {
      statements.at(-1)!.push({ kind, text, key: kind === 'word' ? text.toUpperCase() : text, followsSpace });
    }
    followsSpace = kind === 'space';
    at = end;
  }
  const found = statements.filter((statement) => statement.length > 0);
  // SQLite's drivers run one statement, and the semicolons in a trigger's body do not end it.
  return dialect === 'sqlite' ? found.slice(0, 1) : found;
}

export function verbOf(statement: Statement): string {
  return statement.find(({ key }) => key !== '(')?.key ?? '';
}

export function unquote({ kind, text }: Token): string {
  return kind === 'word' ? text : text.slice(1, -1);
}

function readPiece(sql: string, at: number, dialect: Dialect, escapes: boolean): Piece {
  const endOf = (pattern: RegExp): number => {
    pattern.lastIndex = at;
    return pattern.test(sql) ? pattern.lastIndex : 0;
  };
  const space = endOf(SPACE) || endOf(LINE_COMMENT[dialect]);
  if (space) return ['space', space];
  if (sql.startsWith('/*', at)) {
    if (dialect === 'postgres') return ['space', endOfNestedComment(sql, at)];
    return [dialect === 'mysql' && endOf(EXECUTABLE) ? 'code' : 'space', after(sql, '*/', at + 2)];
  }
  const character = sql[at];
  if (character === "'" || (character === '"' && dialect === 'mysql')) return ['literal', endOfQuote(sql, at, escapes)];
  if (character === '"' || (character === '`' && dialect !== 'postgres')) return ['name', endOfQuote(sql, at, false)];
  if (character === '[' && dialect === 'sqlite') return ['name', after(sql, ']', at)];
  if (dialect === 'postgres') {
    if (sql[at + 1] === "'" && character?.toUpperCase() === 'E') return ['literal', endOfQuote(sql, at + 1, true)];
    const tagEnd = endOf(DOLLAR_QUOTE);
    if (tagEnd) return ['literal', after(sql, sql.slice(at, tagEnd), tagEnd)];
  }
  const word = endOf(WORD);
  const number = endOf(NUMBER);
  if (number && number >= word) return ['literal', number];
  return word ? ['word', word] : ['symbol', at + 1];
}

function after(sql: string, closing: string, from: number): number {
  const found = sql.indexOf(closing, from);
  return found < 0 ? sql.length : found + closing.length;
}

function endOfQuote(sql: string, start: number, escapes: boolean): number {
  const quote = sql[start];
  for (let at = start + 1; at < sql.length; at++) {
    if (escapes && sql[at] === '\\') at++;
    else if (sql[at] === quote && sql[++at] !== quote) return at;
  }
  return sql.length;
}

function endOfNestedComment(sql: string, start: number): number {
  let depth = 0;
  for (let at = start; at < sql.length; at++) {
    const pair = sql.slice(at, at + 2);
    if (pair !== '/*' && pair !== '*/') continue;
    depth += pair === '/*' ? 1 : -1;
    at++;
    if (depth === 0) return at + 1;
  }
  return sql.length;
}

/** Every word that could name a table, in lower case. */
export function namesIn(statement: Statement): Set<string> {
  return new Set(statement.map((token) => (token.kind === 'literal' ? '' : unquote(token).toLowerCase())));
}
