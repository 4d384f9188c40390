import { stringify } from 'csv-stringify/sync';

type Fields = Record<string, unknown>;

/** Without it, Excel reads the file in the machine's legacy code page. */
const BYTE_ORDER_MARK = '\uFEFF';
/** Rows with keys of their own would otherwise make a table whose size is the square of the result's. */
const MAX_EMPTY_CELLS = 200_000;
const MAX_COLUMNS = 16_383;
/** Drivers give decimals and big integers as text. */
const NEGATIVE_NUMBER = /^-\d+(\.\d+)?(e[+-]?\d+)?$/i;
/** Some spreadsheets skip blanks before a formula, and accept the full-width signs. */
const FORMULA = /^[\t\r\n]|^[\s\p{Cc}\p{Cf}]*[=+\-@＝＋－＠]/u;
/** Where the list separator is a semicolon, Excel starts a cell there even inside our quotes. */
const INNER_FORMULA = /([;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])/g;

function isFields(row: unknown): row is Fields {
  return typeof row === 'object' && row !== null && !Array.isArray(row);
}

function cellOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
  if (NEGATIVE_NUMBER.test(text)) return text;
  const inert = text.replace(INNER_FORMULA, "$1'");
  return FORMULA.test(inert) ? `'${inert}` : inert;
}

function cellsOf(row: unknown): unknown[] {
  return Array.isArray(row) ? row : [row];
}

/** The keys that get no column share a last one, as JSON. */
function tableOf(rows: unknown[]): unknown[][] {
  const filled = rows.filter(isFields).flatMap((row) => Object.keys(row));
  const keys = [...new Set(filled)];
  if (keys.length === 0) return rows.map(cellsOf);
  const columns = keys.slice(0, Math.min(MAX_COLUMNS, Math.ceil((filled.length + MAX_EMPTY_CELLS) / rows.length)));
  const others = new Set(keys.slice(columns.length));
  const cellsOfFields = (row: Fields): unknown[] => {
    const cells = columns.map((key) => (Object.hasOwn(row, key) ? row[key] : null));
    if (others.size === 0) return cells;
    const rest = Object.entries(row).filter(([key]) => others.has(key));
    return [...cells, rest.length > 0 ? Object.fromEntries(rest) : null];
  };
  const heading = others.size > 0 ? [...columns, '[other]'] : columns;
  return [heading, ...rows.map((row) => (isFields(row) ? cellsOfFields(row) : cellsOf(row)))];
}

/** A serialised result as a table in which no cell can start a formula. */
export function toCsv(result: unknown): string {
  const table = result === undefined || result === null ? [] : tableOf(cellsOf(result));
  const records = table.map((row) => row.map(cellOf));
  return BYTE_ORDER_MARK + stringify(records, { record_delimiter: 'windows', quoted_match: /[\r\n;\t]/ });
}
