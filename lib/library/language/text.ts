import type { Span } from './answers.js';

const WORD_CHARACTER = /[\p{ID_Continue}$]/u;

/** As the header's parser needs it, but with every offset kept. */
export function sameLengthText(source: string): string {
  return source.replace(/^\uFEFF|\r(?=\n)/g, ' ').replaceAll('\r', '\n');
}

/** The word that an offset touches, which may be empty. */
export function wordAt(text: string, offset: number): Span {
  let [from, to] = [offset, offset];
  while (WORD_CHARACTER.test(text.charAt(from - 1))) from--;
  while (WORD_CHARACTER.test(text.charAt(to))) to++;
  return { from, to };
}

/** What stands between the quote at `start` and its partner. Without one, it ends with the word at `offset`. */
export function quotedAt(text: string, start: number, offset: number): Span {
  const rest = text.slice(offset).split('\n', 1)[0]!;
  const length = rest.indexOf(text.charAt(start));
  return { from: start + 1, to: length === -1 ? wordAt(text, offset).to : offset + length };
}

/** How a name is written between two such quotes. */
export function escapeFor(quote: string, name: string): string {
  return name.replace(/[\\'"`]/g, (char) => (char === '\\' || char === quote ? `\\${char}` : char));
}
