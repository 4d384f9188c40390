import { isRecord } from '../../../../common/results/shapes.js';
import { isNested, numberOf, textOf, type Fields } from './values.js';

const MAX_COLUMNS = 50;
const MAX_CHARACTERS = 44;
const MEASURED_ROWS = 10_000;
const LIST_CUT = /^\[cut: \d+ more\]$/;

export interface Column {
  label: string;
  isNumeric: boolean;
  /** How many characters of a cell it has room for. */
  characters: number;
  read(row: unknown): unknown;
}

export interface Grid {
  rows: unknown[];
  columns: Column[];
  omittedColumns: number;
}

type Reader = Pick<Column, 'label' | 'read'>;

/** A list gives a row for each item, and an object one for each key. The mark of a cut is no row. */
export function gridOf(value: Fields | unknown[], isCut: boolean): Grid {
  if (isRecord(value)) {
    const rows = Object.entries(value).filter(([key]) => !isCut || key !== '[cut]');
    return { rows, columns: [place(0, 'Name'), place(1, 'Value')].map((one) => measure(one, rows)), omittedColumns: 0 };
  }
  const rows = isCut && LIST_CUT.test(textOf(value.at(-1))) ? value.slice(0, -1) : value;
  const keys = new Set<string>();
  let [places, hasScalars] = [0, false];
  for (const row of rows) {
    if (Array.isArray(row)) places = Math.max(places, row.length);
    else if (isRecord(row)) for (const key of Object.keys(row)) keys.add(key);
    else hasScalars ||= row !== null;
  }
  if (isCut) keys.delete('[cut]');
  const readers = [
    ...(hasScalars ? [{ label: 'Value', read: (row: unknown) => (isNested(row) ? undefined : row) }] : []),
    ...[...keys].slice(0, MAX_COLUMNS).map(field),
    ...Array.from({ length: Math.min(places, MAX_COLUMNS) }, (_, index) => place(index, `Column ${index + 1}`)),
  ];
  const columns = readers.slice(0, MAX_COLUMNS).map((reader) => measure(reader, rows));
  return { rows, columns, omittedColumns: Number(hasScalars) + keys.size + places - columns.length };
}

function field(key: string): Reader {
  return { label: key, read: (row) => (isRecord(row) && Object.hasOwn(row, key) ? row[key] : undefined) };
}

function place(index: number, label: string): Reader {
  return { label, read: (row) => (Array.isArray(row) ? row[index] : undefined) };
}

function measure({ label, read }: Reader, rows: unknown[]): Column {
  const step = Math.ceil(rows.length / MEASURED_ROWS);
  let longest = Math.max(label.length + 2, 'null'.length);
  for (let index = rows.length - 1; index >= 0 && longest < MAX_CHARACTERS; index -= step) {
    longest = Math.max(longest, textOf(read(rows[index])).length);
  }
  const isNumeric =
    rows.some((row) => read(row) != null) && rows.every((row) => numberOf(read(row) ?? 0) !== undefined);
  return { label, read, isNumeric, characters: Math.min(longest, MAX_CHARACTERS) };
}
