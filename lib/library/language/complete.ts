import { uniqueBy } from '../../common/collections.js';
import { parseHeader } from '../../script/header/parse-header.js';
import type { CompletionItem, Completions, Hover } from './answers.js';
import { bodyHelp } from './body/body-help.js';
import type { Catalogue } from './catalogue.js';
import { headerHelp } from './header/header-help.js';
import { headerStart } from './header/header-start.js';
import { sameLengthText } from './text.js';

/** What could stand at an offset. The text need not parse. */
export function complete(source: string, at: number, catalogue: Catalogue): Completions {
  const text = sameLengthText(source);
  const offset = Math.max(0, Math.min(at, text.length));
  const parsed = parseHeader(text);
  const start = headerStart(text, offset, parsed);
  const { from, to, items } =
    start === undefined ? bodyHelp(parsed, offset, catalogue) : headerHelp(text, start, offset, catalogue);
  return { from, to, items: uniqueBy(items, ({ label }) => label) };
}

/** Explains the word at an offset, if it is one that completion would offer there. */
export function hover(source: string, offset: number, catalogue: Catalogue): Hover | null {
  const { from, to, items } = complete(source, source[offset] === '@' ? offset + 1 : offset, catalogue);
  const word = source.slice(from, to);
  const item =
    items.find(({ label }) => label === word) ??
    items.find(({ label, kind }) => kind === 'annotation' && label.toLowerCase() === word.toLowerCase());
  return item ? { from, to, signature: signatureOf(item), documentation: item.documentation } : null;
}

function signatureOf({ label, kind, detail }: CompletionItem): string {
  if (detail === undefined) return label;
  if (kind === 'annotation') return detail;
  return kind === 'method' ? label + detail : `${label}: ${detail}`;
}
