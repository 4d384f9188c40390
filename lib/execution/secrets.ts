import { escape as queryEscape } from 'node:querystring';
import { inspect, types } from 'node:util';

export const MASK = '***';

/** A long secret is known by its beginning, because whoever prints it may have cut it short. */
const HEAD_LENGTH = 16;
const SHORTEST_LINE = 4;
/** Past any of these the search would stall the app, so the text is masked whole. */
const MAX_VALUES = 500;
const MAX_COMPARISONS = 100_000_000;
const MAX_MATCHES = 100_000;
const HTML_ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

type Span = [start: number, end: number];

/** The values of a run's secret parameters, and of those of the runs that led to it. */
export class Secrets {
  private lazySpellings: string[] | 'too many' | undefined;

  private constructor(private readonly values: ReadonlySet<string>) {}

  static of(
    { secretInputs = [] }: { secretInputs: number[] | undefined },
    inputs: unknown[],
    inherited: Secrets | undefined,
  ): Secrets | undefined {
    const own = textsIn(secretInputs.map((position) => inputs[position]));
    return own.length === 0 ? inherited : new Secrets(new Set([...(inherited?.values ?? []), ...own]));
  }

  readonly redact = (text: string): string => {
    this.lazySpellings ??= allSpellings([...this.values]);
    const spans = this.lazySpellings === 'too many' ? undefined : spansOf(this.lazySpellings, text);
    if (!spans) return MASK;
    let redacted = '';
    let done = 0;
    for (const [start, end] of spans) {
      if (start >= done) redacted += text.slice(done, start) + MASK;
      done = Math.max(done, end);
    }
    return redacted + text.slice(done);
  };
}

function textsIn(values: unknown[]): string[] {
  const texts = new Set<string>();
  const reached = new Set(values);
  for (const value of reached) {
    if (texts.size > MAX_VALUES) break;
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint') texts.add(String(value));
    else if (types.isDate(value)) texts.add(String(value)).add(inspect(value));
    else if (Buffer.isBuffer(value)) texts.add(value.toString()).add(value.toString('base64'));
    else if (types.isMap(value) || types.isSet(value)) for (const item of value.values()) reached.add(item);
    else if (typeof value === 'object' && value !== null) for (const item of Object.values(value)) reached.add(item);
  }
  return [...texts].filter((text) => text.trim() !== '');
}

function allSpellings(values: string[]): string[] | 'too many' {
  // Node prints a long text line by line.
  const lines = values.flatMap((value) => value.split('\n', MAX_VALUES + 1)).map((line) => line.trim());
  if (lines.length > MAX_VALUES) return 'too many';
  const pieces = [...values, ...lines.filter((line) => line.length >= SHORTEST_LINE)];
  // Twice, for JSON that is printed or put into more JSON.
  return [...new Set([...escapingsOf(escapingsOf(pieces)), ...values.flatMap(encodingsOf)])];
}

function encodingsOf(value: string): string[] {
  const bytes = Buffer.from(value);
  const wellFormed = bytes.toString();
  return [
    value.replaceAll("'", "''"),
    value.replace(/[&<>"']/g, (character) => HTML_ENTITIES[character]!),
    queryEscape(wellFormed),
    encodeURI(wellFormed),
    new URLSearchParams({ '': value }).toString().slice(1),
    ...(value.length < SHORTEST_LINE ? [] : [bytes.toString('base64').replace(/=+$/, ''), bytes.toString('hex')]),
  ];
}

function escapingsOf(texts: string[]): string[] {
  const escapings = texts.flatMap((text) => {
    const printed = inspect(text, { breakLength: Infinity, maxStringLength: null }).slice(1, -1);
    // Whether Node escapes an apostrophe depends on the text around it.
    const bare = printed.replace(/\\./g, (escape) => (escape === "\\'" ? "'" : escape));
    return [text, JSON.stringify(text).slice(1, -1), bare, bare.replaceAll("'", "\\'")];
  });
  return [...new Set(escapings)];
}

/** In order of their starts, or undefined when the search would take too long. */
function spansOf(spellings: string[], text: string): Span[] | undefined {
  if (spellings.length * text.length > MAX_COMPARISONS) return undefined;
  const spans: Span[] = [];
  for (const spelling of spellings) {
    const head = spelling.slice(0, HEAD_LENGTH);
    for (let start = text.indexOf(head); start !== -1;) {
      let length = head.length;
      while (length < spelling.length && text[start + length] === spelling[length]) length += 1;
      if (spans.push([start, start + length]) > MAX_MATCHES) return undefined;
      // A match that broke off may hide the start of a whole one.
      start = text.indexOf(head, start + (length === spelling.length ? length : length - head.length + 1));
    }
  }
  return spans.sort(([a], [b]) => a - b);
}
