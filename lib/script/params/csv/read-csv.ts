import { checkTable, type CsvRow } from './check-table.js';
import { CsvFault, decodeCsv } from './decode-csv.js';
import { fileTable } from './file-table.js';
import { sources } from './guesses.js';
import { objectTable } from './object-table.js';
import type { CsvSpec, Table } from './table.js';
import { isTextRow, undeclaredRows } from './undeclared-rows.js';

/** Ctrl-Z, with which DOS programs end a file. */
const END_OF_FILE = '\x1a';
/** Below one word or a padded header, since a title may be underlined too. */
const PSQL_RULE = /^(?: .*\r?\n-{3}[-+]*\r?\n |\w+\r?\n-{4,}\r?\n[^,;\t|]*$)/;
const PSQL_COUNT = /\n\(\d+ rows?\)\s*$/;

export interface CsvContent {
  rows: CsvRow[];
  /** The headings that the script declares no column for. */
  ignored: string[];
}

/** Takes text, bytes, `{ base64 }` or rows. The rows that it gives read as themselves again. Throws a `CsvFault`. */
export function readCsv(value: unknown, spec: CsvSpec = {}): CsvRow[] {
  return readContent(value, spec).rows;
}

export function readContent(value: unknown, spec: CsvSpec): CsvContent {
  const { columns, encoding, secret = false } = spec;
  const checked = (table: Table): CsvContent => ({ rows: checkTable(table, columns!, secret), ignored: table.ignored });
  if (Array.isArray(value)) {
    if (columns) return checked(objectTable(value, columns, secret));
    if (value.every(isTextRow)) return { rows: value, ignored: [] };
    throw new CsvFault('its rows must be objects whose values are all text, since it declares no columns');
  }
  let isCodePageGuessed = false;
  const text = tableText(
    typeof value === 'string' ? value : decodeCsv(bytesOf(value), encoding, () => (isCodePageGuessed = true)),
  );
  const table = columns && fileTable(text, columns, spec);
  const content = table ? checked(table) : undeclaredRows(text);
  const { rows, ignored, headings } = { ignored: [], headings: undefined, ...content };
  sources.set(rows, {
    headings,
    isCodePageGuessed,
    splitColumn: table?.splitColumn,
    numbers: table?.rows.map(({ number }) => number),
  });
  return { rows, ignored };
}

function tableText(content: string): string {
  const whole = content.replace(/^\uFEFF+/, '');
  const text = whole.trimEnd().endsWith(END_OF_FILE) ? whole.trimEnd().slice(0, -1) : whole;
  if (PSQL_RULE.test(text) || PSQL_COUNT.test(text)) {
    throw new CsvFault(
      'it looks like a table that psql printed. Export it with psql --csv, or remove the line of dashes and the count of rows',
    );
  }
  if (text.includes('\0')) throw new CsvFault('it holds a NUL character, so it is not text. Save it as "CSV UTF-8"');
  // A table that was copied from Markdown. The empty line keeps the rows' numbers.
  const isFenced = text.startsWith('```') && text.trimEnd().endsWith('\n```');
  return isFenced ? text.slice(text.search(/[\r\n]/), text.lastIndexOf('```')) : text;
}

function bytesOf(value: unknown): Buffer {
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  const { base64 } = (value ?? {}) as { base64?: unknown };
  if (typeof base64 === 'string' && !/[^\w+/=\s-]/.test(base64)) return Buffer.from(base64, 'base64');
  throw new CsvFault('it is neither text, bytes, { base64 } nor a list of rows. Pass one of those');
}
