import { isRecord } from '../../../common/results/shapes.js';
import { layoutOf, widthOf } from './csv-layout.js';
import { CsvFault, decodeCsv } from './decode-csv.js';

type Row = Record<string, string>;

const SMALL_TABLE = 100_000;
/** How many characters the column names may take in all rows together, for each cell that a file could hold. */
const MAX_NAME_PER_CELL = 50;

/** Takes text, bytes, `{ base64 }`, or rows that were read before. Throws a `CsvFault`. */
export function readCsv(value: unknown, codePage: string | undefined): Row[] {
  if (Array.isArray(value) && value.every(isRow)) return value;
  const text = textOf(value, codePage).replace(/^\uFEFF+/, '');
  if (text.includes('\0')) throw new CsvFault('it holds a NUL character, so it is not text. Save it as "CSV UTF-8"');
  const { header, rows } = layoutOf(text);
  const names = header.slice(0, widthOf(header));
  const seen = new Set<string>();
  for (const [index, name] of names.entries()) {
    if (name !== '' && seen.has(name))
      throw new CsvFault(`column ${index + 1} has the name of an earlier one. Rename it`);
    seen.add(name);
  }
  const maxCells = Math.max(SMALL_TABLE, text.length);
  // Each row gets every column, so short rows under a wide header would fill the heap.
  if (rows.length * names.length > maxCells) {
    throw new CsvFault('most of its rows are far shorter than its header. Remove the columns that are not used');
  }
  if (rows.length * names.join('').length > MAX_NAME_PER_CELL * maxCells) {
    throw new CsvFault('its column names are too long to repeat in every row. Shorten them');
  }
  const columns = [...names.entries()].filter(([, name]) => name);
  return rows.map((cells, index) => {
    const stray = cells.findIndex((cell, column) => cell !== '' && !names[column]);
    if (stray === -1) return Object.fromEntries(columns.map(([column, name]) => [name, cells[column] ?? '']));
    throw new CsvFault(
      `row ${index + 1} has a value in column ${stray + 1}, which has no name. Name the column, or put a value that holds the separator in quotes`,
    );
  });
}

function textOf(value: unknown, codePage: string | undefined): string {
  if (typeof value === 'string') return value;
  if (ArrayBuffer.isView(value))
    return decodeCsv(Buffer.from(value.buffer, value.byteOffset, value.byteLength), codePage);
  const { base64 } = (value ?? {}) as { base64?: unknown };
  if (typeof base64 === 'string' && !/[^\w+/=\s-]/.test(base64))
    return decodeCsv(Buffer.from(base64, 'base64'), codePage);
  throw new CsvFault('it is neither text, bytes, { base64 } nor a list of rows. Pass one of those');
}

function isRow(value: unknown): value is Row {
  return isRecord(value) && Object.values(value).every((cell) => typeof cell === 'string');
}
