import { setImmediate as nextTurn } from 'node:timers/promises';
import { stringify } from 'csv-stringify/sync';
import { isRecord } from './shapes.js';

type Fields = Record<string, unknown>;

/** Without it, Excel reads the file in the machine's legacy code page. */
const BYTE_ORDER_MARK = '\uFEFF';
/** Rows with keys of their own would otherwise make a table whose size is the square of the result's. */
const MAX_EMPTY_CELLS = 200_000;
const MAX_COLUMNS = 16_383;
/** A few milliseconds of work, after which the app gets a turn. */
const CELLS_PER_TURN = 2000;
const FORMAT = { record_delimiter: 'windows', quoted_match: /[\r\n;\t]/ } as const;
/** Drivers give decimals and big integers as text. */
const NEGATIVE_NUMBER = /^-\d+(\.\d+)?(e[+-]?\d+)?$/i;
/** Some spreadsheets skip blanks before a formula, and accept the full-width signs. */
const FORMULA = /^[\t\r\n]|^[\s\p{Cc}\p{Cf}]*[=+\-@＝＋－＠]/u;
/** Where the list separator is a semicolon, Excel starts a cell there even inside our quotes. */
const INNER_FORMULA = /([;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])/g;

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

/** Every key in order of appearance, and how many cells they fill. */
async function keysOf(rows: unknown[]): Promise<{ keys: string[]; filled: number }> {
  const keys = new Set<string>();
  let filled = 0;
  for (const row of rows.filter(isRecord)) {
    for (const key of Object.keys(row)) {
      keys.add(key);
      if (++filled % CELLS_PER_TURN === 0) await nextTurn();
    }
  }
  return { keys: [...keys], filled };
}

/** The keys that get no column share a last one, as JSON. */
function* tableOf(rows: unknown[], keys: string[], filled: number): Generator<unknown[]> {
  const columns = keys.slice(0, Math.min(MAX_COLUMNS, Math.ceil((filled + MAX_EMPTY_CELLS) / rows.length)));
  const named = new Set(columns);
  const hasOthers = columns.length < keys.length;
  const cellsOfFields = (row: Fields): unknown[] => {
    const cells = columns.map((key) => (Object.hasOwn(row, key) ? row[key] : null));
    if (!hasOthers) return cells;
    const rest = Object.keys(row).filter((key) => !named.has(key));
    const members = rest.map((key) => `${JSON.stringify(key)}:${JSON.stringify(row[key])}`);
    return [...cells, rest.length > 0 ? `{${members.join(',')}}` : null];
  };
  if (keys.length > 0) yield hasOthers ? [...columns, '[other]'] : columns;
  for (const row of rows) yield keys.length > 0 && isRecord(row) ? cellsOfFields(row) : cellsOf(row);
}

/** The table's text in pieces of about `CELLS_PER_TURN` cells. A row wider than that is split too. */
function* piecesOf(table: Iterable<unknown[]>): Generator<string> {
  const records: string[][] = [];
  let cells = 0;
  for (const row of table) {
    let start = 0;
    for (; row.length - start > CELLS_PER_TURN; start += CELLS_PER_TURN) {
      records.push(row.slice(start, start + CELLS_PER_TURN).map(cellOf));
      yield `${stringify(records.splice(0), FORMAT).slice(0, -'\r\n'.length)},`;
    }
    records.push(row.slice(start).map(cellOf));
    cells += row.length + 1;
    if (cells < CELLS_PER_TURN) continue;
    yield stringify(records.splice(0), FORMAT);
    cells = 0;
  }
  yield stringify(records, FORMAT);
}

/** A serialised result as a table in which no cell can start a formula. It gives way to the event loop as it goes. */
export async function toCsv(result: unknown): Promise<string> {
  const rows = result === undefined || result === null ? [] : cellsOf(result);
  const { keys, filled } = await keysOf(rows);
  let csv = BYTE_ORDER_MARK;
  for (const piece of piecesOf(tableOf(rows, keys, filled))) {
    csv += piece;
    await nextTurn();
  }
  return csv;
}
