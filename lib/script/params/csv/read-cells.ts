import { CONVERTERS, REFUSED } from '../convert.js';
import { fitsFormat, isFormat } from '../formats.js';
import { isNumeric, type ColumnType, type CsvColumn } from './columns.js';
import { dayReadings, numberReadings, type Readings } from './notation.js';
import type { Table } from './table.js';

export type CsvValue = string | number | boolean | null;

/** Stands in for a cell that cannot be read. */
export class Misfit {
  constructor(readonly why: string) {}
}

/** An index into `Readings`. */
type Way = 0 | 1;

const BLANK = new Misfit('is blank. Fill it in');
const MISFITS: Readonly<Record<ColumnType, Misfit>> = {
  string: new Misfit('is not text. Pass a string'),
  number: new Misfit('cannot be read as a number. Write it like 1250.5, with no unit and at most 15 digits'),
  integer: new Misfit('cannot be read as a whole number. Write it like 1250, with no unit and at most 15 digits'),
  boolean: new Misfit('cannot be read as true or false. Write one of those'),
  day: new Misfit('cannot be read as a day. Write it as text like 2026-01-31'),
  decimal: new Misfit('cannot be read as a decimal number. Write it as text like 1250.50, with no unit'),
  bigint: new Misfit('cannot be read as a whole number. Write all its digits, as text'),
};
const UNCLEAR_NUMBER = new Misfit(
  'could have decimals or thousands. Write thousands with no mark (1250), and decimals with more or fewer than three places (1.2500)',
);
const UNCLEAR_WHOLE = new Misfit('has a mark that may or may not group thousands. Write only its digits, like 1250');
const UNCLEAR_LIST = new Misfit(
  'could be one number or several. Write only digits, and each number in a row of its own',
);
const SHORT_YEAR = new Misfit('cannot be read as a day, since it has no year of four digits. Write it like 2026-01-31');
const SHORTENED = new Misfit(
  'looks like a long number that a spreadsheet has shortened. Format the column as text, and enter its digits again',
);
const FORMULA = new Misfit('is a spreadsheet formula. Write the value without = and quotes');
const ERROR_VALUE = new Misfit("is a spreadsheet's error value. Mend its formula, or write the value");
const ERROR_VALUES =
  /^(?:#(?:N\/[ADB]|NV|DIV\/0!|[¡¿]?(?:REF|VALUE|NUM|NULL|SPILL|CALC|FIELD|ERROR|BEZUG|WERT|ZAHL|VALEUR|VALOR|NOMBRE)!|¿?(?:NAME|NOM|NOMBRE)\?)|Err:5\d\d)$/;
const UNCLEAR_DAY = new Misfit('could have the day or the month first. Write it like 2026-01-31');
const MIXED_NUMBER = new Misfit('has another decimal mark than the cells above it. Use one mark in the whole column');
const MIXED_DAY = new Misfit(
  'has the day and month in another order than the cells above it. Write all like 2026-01-31',
);
const BOOLEANS = new Map(Object.entries({ true: true, yes: true, 1: true, false: false, no: false, 0: false }));

/** The value of each cell, column by column as in `table.cells`. */
export function readCells(table: Table, columns: readonly CsvColumn[]): ((CsvValue | Misfit)[] | undefined)[] {
  const isFile = table.delimiter !== undefined;
  const readings = columns.map((column, index) => (isFile ? readingsOf(table, index, column) : undefined));
  const ways = readings.map((list) => waysOf(list ?? []));
  const numberWays = new Set(ways.flatMap((found, index) => (isNumeric(columns[index]!) ? found : [])));

  function wayOf(column: CsvColumn, index: number): Way | undefined {
    if (ways[index]!.length > 0 || !isNumeric(column)) return ways[index]![0];
    if (numberWays.size > 0) return numberWays.size === 1 ? [...numberWays][0] : undefined;
    // Between commas a point is a decimal point, unless it could be thousands beside smaller whole numbers.
    const hasDecimals = column.type === 'number' || column.type === 'decimal';
    const allHavePoints = table.cells[index]?.every((cell) => !cell || (cell as string).includes('.'));
    return table.delimiter === ',' && hasDecimals && allHavePoints ? 0 : undefined;
  }

  return columns.map((column, index) => {
    const way = readings[index] && wayOf(column, index);
    const isMixed = ways[index]!.length > 1;
    return table.cells[index]?.map((cell, row) => {
      if (cell === undefined || cell === null || (typeof cell === 'string' && cell.trim() === '')) {
        return column.optional ? null : BLANK;
      }
      const doubt = isFile ? doubtOf(column.type, String(cell).trim(), table) : undefined;
      if (doubt) return doubt;
      const both = readings[index]?.[row];
      if (both) return chosen(column.type, both, way, isMixed);
      if (isFile && column.type === 'boolean')
        return BOOLEANS.get(String(cell).trim().toLowerCase()) ?? MISFITS.boolean;
      return checked(column.type, cell);
    });
  });
}

/** Whether a file's cell is of the type in any notation. */
export function couldBe(type: ColumnType, cell: string): boolean {
  if (type === 'string') return true;
  if (type === 'boolean') return BOOLEANS.has(cell.toLowerCase());
  return (type === 'day' ? dayReadings : numberReadings)(plainText(cell)).some(Boolean);
}

/** What is wrong with a file's cell, whichever notation its column has. */
function doubtOf(type: ColumnType, cell: string, { delimiter, rows }: Table): Misfit | undefined {
  if (cell.startsWith('="') && cell.endsWith('"')) return FORMULA;
  if (ERROR_VALUES.test(cell)) return ERROR_VALUE;
  if (type === 'string') return /^\d(?:[.,]\d+)?E\+\d\d$/.test(cell) ? SHORTENED : undefined;
  if (type === 'day') return /^\d\d?([-/. ])(?:\d\d?|[a-z]{3,9})\1\d\d$/i.test(cell) ? SHORT_YEAR : undefined;
  // Ids that were pasted on one line look like groups of thousands.
  const isAlone = delimiter === '';
  if (type !== 'bigint' && !(type === 'integer' && isAlone && rows.length === 1)) return undefined;
  return /^\d+ [\d ]+$/.test(cell) || (isAlone && /^\d+,\d+,[\d,]+$/.test(cell)) ? UNCLEAR_LIST : undefined;
}

function readingsOf({ cells, rows }: Table, index: number, column: CsvColumn): Readings[] | undefined {
  const read = column.type === 'day' ? dayReadings : isNumeric(column) ? numberReadings : undefined;
  return read && cells[index]?.map((cell, row) => read(rows[row]!.fault ? '' : plainText(cell)));
}

/** East Asian keyboards type digits and signs in full width. */
function plainText(cell: unknown): string {
  return String(cell ?? '')
    .trim()
    .replace(/[\uFF0B-\uFF19]/g, (wide) => wide.normalize('NFKC'));
}

/** The ways that some cell must have been written in, the first one met first. */
function waysOf(list: Readings[]): Way[] {
  const ways = new Set<Way>();
  for (const [one, other] of list) if ((one === undefined) !== (other === undefined)) ways.add(one ? 0 : 1);
  return [...ways];
}

function chosen(type: ColumnType, both: Readings, way: Way | undefined, isMixed: boolean): CsvValue | Misfit {
  const [one, other] = both;
  const isDay = type === 'day';
  const isWhole = type === 'integer' || type === 'bigint';
  if (one !== other && one && other && (way === undefined || isMixed))
    return isDay ? UNCLEAR_DAY : isWhole ? UNCLEAR_WHOLE : UNCLEAR_NUMBER;
  const plain = both[way ?? 0];
  if (plain === undefined) return (one ?? other) ? (isDay ? MIXED_DAY : MIXED_NUMBER) : MISFITS[type];
  if (!isWhole) return checked(type, plain);
  // A spreadsheet shows a long id as 1.23457E+15, and saves it so, without its last digits.
  return /e/i.test(plain) ? MISFITS[type] : checked(type, plain.replace(/\.0+$/, ''));
}

function checked(type: ColumnType, value: unknown): CsvValue | Misfit {
  if (isFormat(type)) return typeof value === 'string' && fitsFormat(type, value) ? value : MISFITS[type];
  const converted = CONVERTERS[type](value);
  // JSON has no negative zero, and a stored row must come back the same.
  return converted === REFUSED ? MISFITS[type] : converted === 0 ? 0 : (converted as CsvValue);
}
