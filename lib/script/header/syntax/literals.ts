import { isRounded, TOO_MANY_DIGITS } from '../../params/rounding.js';
import { closingQuote, isQuote } from './characters.js';
import type { Cursor } from './cursor.js';

const ESCAPE = /\\(u[\da-fA-F]{4}|.)/g;
const CONTROL_ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };
const NUMBER_LIKE = /[+-]?\.?\d[\w.]*(?:(?<=[eE])[+-]\d+)?/y;
const JAVA_SUFFIX = /[lLfFdD]$/;

function decodeEscape(escape: string, code: string): string {
  if (code.length > 1) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
  if (code === '\\' || code === '/' || isQuote(code)) return code;
  // Any other backslash stays, so that a pattern such as "\d+" means what it shows.
  return CONTROL_ESCAPES[code] ?? escape;
}

export function readString(cursor: Cursor): string {
  const close = closingQuote(cursor.text, cursor.offset);
  if (close === -1) {
    const curly = cursor.char > '~' || /[”’]/.test(cursor.text.slice(cursor.offset).split('\n', 1)[0] ?? '');
    const fix = curly ? 'Replace the curly quotes with straight ones.' : 'Close it, and join long text with "a" + "b".';
    cursor.fail(`This string is not closed on its line. ${fix}`);
  }
  const raw = cursor.text.slice(cursor.offset + 1, close);
  cursor.offset = close + 1;
  return raw.includes('\\') ? raw.replace(ESCAPE, decodeEscape) : raw;
}

/** A string, or several joined with `+`. */
export function readJoinedStrings(cursor: Cursor): string {
  let joined = readString(cursor);
  for (;;) {
    const end = cursor.offset;
    cursor.skipGap();
    const hasPlus = cursor.eat('+');
    if (hasPlus) cursor.skipGap();
    if (!hasPlus || !isQuote(cursor.char)) {
      cursor.offset = end;
      return joined;
    }
    joined += readString(cursor);
  }
}

function isAtBound({ text, offset }: Cursor): boolean {
  return /\b(?:min|max)\s*=\s*$/.test(text.slice(Math.max(0, offset - 20), offset));
}

export function readNumber(cursor: Cursor): number | undefined {
  NUMBER_LIKE.lastIndex = cursor.offset;
  const [written] = NUMBER_LIKE.exec(cursor.text) ?? [];
  if (written === undefined) return undefined;
  const digits = written.replaceAll('_', '');
  const numeral = /^0x/i.test(digits) ? digits : digits.replace(JAVA_SUFFIX, '');
  const number = Number(numeral);
  if (!Number.isFinite(number)) cursor.fail(`${written.slice(0, 40)} is not a number. Put text in quotes.`);
  // Java's largest long is a usual way to say that there is no bound, and no value reaches the script through it.
  if (isRounded(numeral) && !isAtBound(cursor)) {
    cursor.fail(
      `This ${TOO_MANY_DIGITS}. Shorten it, or put it in quotes for a string with format = "bigint" or "decimal".`,
    );
  }
  cursor.offset += written.length;
  return number;
}
