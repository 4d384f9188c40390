import type { Located } from '../header.js';
import { isQuote } from './characters.js';
import type { Cursor } from './cursor.js';
import { readJoinedStrings, readNumber, readString } from './literals.js';

/** An argument, or a property of an object. The offset is the name's, when it has one. */
export interface NamedValue extends Located {
  name?: string;
  value: Value;
}

export type Value = Located &
  /** `numeral` is how a number was written. */
  (
    | { kind: 'literal'; value: string | number | boolean | null; numeral?: string }
    /** `REQUIRED` or `TransactionAttributeType.REQUIRED`. */
    | { kind: 'constant'; name: string }
    /** `Audit.class`, whose name is `Audit`. */
    | { kind: 'class'; name: string }
    /** `{}` is an empty list with `braces`, which may stand for an empty object too. */
    | { kind: 'list'; items: Value[]; braces: boolean }
    | { kind: 'object'; entries: NamedValue[] }
    | { kind: 'annotation'; name: string; entries: NamedValue[] }
  );

const KEYWORDS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** Reads what stands between an opening bracket, already eaten, and its `closer`. */
export function readSeparated<T>(cursor: Cursor, closer: string, readItem: () => T): T[] {
  const opening = cursor.offset - 1;
  const items: T[] = [];
  for (cursor.skipGap(); !cursor.eat(closer); cursor.skipGap()) {
    items.push(readItem());
    const crossedLines = cursor.skipGap() > 0;
    if (cursor.eat(',') || cursor.sees(closer)) continue;
    if (cursor.atCommentEnd || (crossedLines && cursor.char === '@')) {
      cursor.fail(`This "${cursor.text.charAt(opening)}" is never closed. Add "${closer}".`, opening);
    }
    cursor.failExpecting(`"," or "${closer}"`, 'Separate values with commas, and put text in quotes.');
  }
  return items;
}

/** `name = value` in an argument list, `name: value` in an object, or a value alone. */
function readEntry(cursor: Cursor, separator: '=' | ':', depth: number): NamedValue {
  const { offset } = cursor;
  const quoted = separator === ':' && isQuote(cursor.char);
  const name = quoted ? readString(cursor) : cursor.readWord();
  if (quoted || name !== '') {
    cursor.skipGap();
    if (cursor.eat(separator)) {
      cursor.skipGap();
      return { offset, name, value: readValue(cursor, depth) };
    }
    if (cursor.char === ':') cursor.fail(`An argument is named with "=", not ":". Write ${name} = ….`);
  }
  cursor.offset = offset;
  return { offset, value: readValue(cursor, depth) };
}

/** The arguments in parentheses after an annotation's name, if there are any. */
export function readArguments(cursor: Cursor, depth: number = 0): NamedValue[] {
  return cursor.eatAfterSpaces('(') ? readSeparated(cursor, ')', () => readEntry(cursor, '=', depth)) : [];
}

function readBraces(cursor: Cursor, offset: number, depth: number): Value {
  const entries = readSeparated(cursor, '}', () => readEntry(cursor, ':', depth));
  const isList = entries[0]?.name === undefined;
  const odd = entries.find((entry) => (entry.name === undefined) !== isList);
  if (odd) cursor.fail('These braces mix values with and without a key. Write {1, 2} or {a: 1, b: 2}.', odd.offset);
  if (!isList) return { kind: 'object', offset, entries };
  return { kind: 'list', offset, items: entries.map((entry) => entry.value), braces: true };
}

function readNamed(cursor: Cursor, depth: number): Value {
  const { offset } = cursor;
  const isAnnotation = cursor.eat('@');
  const name = cursor.readDottedName();
  if (name === '') cursor.failExpecting('a value', 'Write a "string", a number, true, false or a {list}.');
  if (isAnnotation) return { kind: 'annotation', offset, name, entries: readArguments(cursor, depth + 1) };
  const keyword = KEYWORDS.get(name);
  if (keyword !== undefined) return { kind: 'literal', offset, value: keyword };
  if (name.endsWith('.class')) return { kind: 'class', offset, name: name.slice(0, -'.class'.length) };
  return { kind: 'constant', offset, name };
}

export function readValue(cursor: Cursor, depth: number = 0): Value {
  cursor.checkDepth(depth);
  const { offset } = cursor;
  if (isQuote(cursor.char)) return { kind: 'literal', offset, value: readJoinedStrings(cursor) };
  if (cursor.eat('{')) return readBraces(cursor, offset, depth + 1);
  if (cursor.eat('[')) {
    const items = readSeparated(cursor, ']', () => readValue(cursor, depth + 1));
    return { kind: 'list', offset, items, braces: false };
  }
  const number = readNumber(cursor);
  if (number === undefined) return readNamed(cursor, depth);
  return { kind: 'literal', offset, value: number, numeral: cursor.text.slice(offset, cursor.offset) };
}
