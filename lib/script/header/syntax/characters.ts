// A paste from a chat or a word processor brings these along, and nobody can see them.
const ZERO_WIDTH = '\\u00AD\\u200B-\\u200F\\u2060\\uFEFF';
const ANY_ZERO_WIDTH = new RegExp(`[${ZERO_WIDTH}]`, 'g');
const UNUSUAL_SPACE = new RegExp(`[\\s${ZERO_WIDTH}]`);
const WORD = new RegExp(`[\\p{ID_Start}$_][\\p{ID_Continue}$${ZERO_WIDTH}]*`, 'uy');

/** White space within a line. */
export function isSpace(char: string): boolean {
  return char === ' ' || char === '\t' || char === '\f' || char === '\v' || (char > '~' && UNUSUAL_SPACE.test(char));
}

/** Where the identifier at `start` ends: at `start` when there is none. */
export function wordEnd(text: string, start: number): number {
  WORD.lastIndex = start;
  return WORD.test(text) ? WORD.lastIndex : start;
}

export function withoutZeroWidth(text: string): string {
  return text.replace(ANY_ZERO_WIDTH, '');
}

/** The text as it looks on screen: no zero-width characters, and plain spaces for non-breaking ones. */
export function asItLooks(text: string): string {
  return withoutZeroWidth(text).replace(/\p{Zs}/gu, ' ');
}

const CLOSING_QUOTES = new Map([
  ['"', '"'],
  ["'", "'"],
  ['“', '”“"'],
  ['”', '”"'],
  ['„', '“”"'],
  ['‘', "’'"],
  ['’', "’'"],
]);

export function isQuote(char: string): boolean {
  return CLOSING_QUOTES.has(char);
}

/** The offset of the quote that closes the one at `start` on the same line, or -1. */
export function closingQuote(text: string, start: number): number {
  const closers = CLOSING_QUOTES.get(text.charAt(start)) ?? '';
  for (let offset = start + 1; offset < text.length; offset++) {
    const char = text.charAt(offset);
    if (char === '\n') break;
    if (closers.includes(char)) return offset;
    if (char === '\\' && text[offset + 1] !== '\n') offset++;
  }
  return -1;
}
