import { headingKey, isNumeric, type CsvColumn } from './columns.js';
import { dataAbove } from './data-above.js';
import { CsvFault } from './decode-csv.js';
import { isFigure } from './header-doubts.js';
import { assertDense, filled, separatorHint, splitCsv, twoSeparators, widthOf } from './split-csv.js';
import { missingColumn, quoted, type CsvSpec, type Table, type TableRow } from './table.js';

/** The header is looked for among this many rows that hold anything. */
const MAX_TOP_ROWS = 50;
const MAX_HEADING_LENGTH = 200;
const REST_OF_NUMBER = /^(?:\d+|\d{3}\.\d+)$/;
const WHOLE_NUMBER = /^[-+]?[\d.]+$/;
const FOOTER =
  /^(?:(?:report |file )?(?:exported|generated|printed|created|downloaded|prepared):? (?:on|by|at|from|with|\d)|page \d+ of \d|end of (?:report|file)|\d+ (?:rows|records)\b)/i;
const HEADS_NUMBERS = /(?:id|no|number|qty|quantity|count|stock|units|size|age|day|week|month)s?$/;

/** A file as one delimiter splits it. */
interface Reading {
  delimiter: string;
  all: string[][];
  /** The index of the header row, or -1. */
  at: number;
  /** How many headings it has of those declared. Without a header, the share of rows that have the right width. */
  fit: number;
}

/** Finds the declared columns in a file's text. */
export function fileTable(
  text: string,
  columns: readonly CsvColumn[],
  { header: hasHeader = true, secret }: CsvSpec,
): Table {
  const keys = columns.map(({ name }) => headingKey(name));
  const { delimiter, all, at } = bestReading(text, columns, hasHeader);
  const header = hasHeader ? all[at]! : columns.map(({ name }) => name);
  const headings = header.map(keyOf);
  const places = keys.map((key) => headings.indexOf(key));
  const found = keys.filter((key) => headings.includes(key));
  const declared = new Set(keys);
  const ignored = header.filter((name, place) => name !== '' && !declared.has(headings[place]!));
  const faults = columns.flatMap((column, index) => {
    if (places[index] === -1) return [missingColumn(column, secret ? [] : ignored)];
    if (headings.lastIndexOf(keys[index]!) === places[index]) return [];
    return [`Row ${at + 1} has more than one heading for the column ${quoted(column.name)}. Keep one`];
  });
  for (const number of hasHeader ? dataAbove(all, at, columns, places) : []) {
    faults.push(
      `Row ${number} could be data, but is above the header in row ${at + 1}. Move the header to the top, or remove the row if it is a label`,
    );
  }
  const width = widthOf(header);
  const hasEvenRow = all.some((cells, index) => index > at && cells.length === header.length && filled(cells) > 0);
  const numeric = places.filter((_, index) => isNumeric(columns[index]!));

  function faultOf(cells: string[], isNearTop: boolean): string | undefined {
    // Near the top, what was taken for the header may have been a label line with the same word in it.
    const isHeader = isNearTop
      ? countHeadings(cells, found) === found.length
      : places.every((place, index) => place === -1 || keyOf(cells[place] ?? '') === keys[index]);
    if (isHeader)
      return hasHeader
        ? `has the headings, as row ${at + 1} does. Remove one of them`
        : 'has headings, and this file takes none. Remove it';
    const quote = 'put a value that holds the separator in quotes';
    // A decimal comma outside quotes moves the cells after it along, which blank ones at the end would hide.
    const mayBeSplit = (place: number): boolean =>
      delimiter === ',' && WHOLE_NUMBER.test(cells[place] ?? '') && REST_OF_NUMBER.test(cells[place + 1] ?? '');
    if (width === 1 && widthOf(cells) === 2 && numeric.some(mayBeSplit)) {
      return 'could be one number with a comma in it, or two values. Add a first line "sep=;" if it is one, or give each value its own line';
    }
    if (widthOf(cells) > width) {
      const beyond = hasHeader ? 'which has no heading' : `and only ${width} ${width === 1 ? 'is' : 'are'} expected`;
      return `has a value in column ${widthOf(cells)}, ${beyond}. Remove it, or ${quote}`;
    }
    if (cells.length > header.length && numeric.some(mayBeSplit)) {
      return `has more commas than expected, and one could be part of a number. Remove the last comma, or ${quote}`;
    }
    if (cells.length > header.length && hasEvenRow) {
      return `has ${cells.length} cells, where other rows have ${header.length}. Remove the separator at its end, or ${quote}`;
    }
    return undefined;
  }

  const rows: TableRow[] = [];
  for (let index = at + 1; index < all.length; index += 1) {
    const label = all[index]!.find((cell) => cell !== '');
    if (label !== undefined)
      rows.push({ number: index + 1, label, fault: faultOf(all[index]!, rows.length < MAX_TOP_ROWS) });
  }
  const data = rows.map(({ number }) => all[number - 1]!);
  for (const row of rows.slice(footerStart(data))) {
    row.fault ??= 'looks like a footer. Remove it, or move it to the top if it is data';
  }
  // With a decimal comma in each row, no row is longer than the others.
  const isSplit = ({ type }: CsvColumn, index: number): boolean => {
    const [place, next] = [places[index]!, places[index]! + 1];
    if (delimiter !== ',' || (type !== 'number' && type !== 'decimal')) return false;
    if (numeric.includes(next) || HEADS_NUMBERS.test(headings[next] ?? '')) return false;
    const isCut = (row: string[]): boolean => WHOLE_NUMBER.test(row[place] ?? '') && /^\d\d?$/.test(row[next]!);
    return data.some((row) => row[next]) && data.every((row) => !row[next] || isCut(row));
  };
  assertDense(rows.length * columns.length, text);
  const cells = places.map((place) => (place === -1 ? undefined : data.map((row) => row[place])));
  const [previous, last] = data.slice(-2);
  const endsUnlabelled = last !== undefined && isUnlabelled(last, previous!);
  const splitColumn = columns.find(isSplit)?.name;
  return { rows, cells, faults, ignored, endsUnlabelled, splitColumn, delimiter: width > 1 ? delimiter : '' };
}

/** The index of the first row of a footer: lone cells at the end that say so, or that are sentences with no separator. */
function footerStart(data: string[][]): number {
  const end = data.findLastIndex((row, index) => index === 0 || filled(row) > 1) + 1;
  const areRowsEven = data.slice(0, end).every((row) => row.length > 1);
  const isFooter = (row: string[]): boolean =>
    FOOTER.test(row.find(Boolean)!) || (areRowsEven && row.length === 1 && row[0]!.split(' ').length > 3);
  let start = data.length;
  while (start > Math.max(end, 1) && isFooter(data[start - 1]!)) start -= 1;
  return start;
}

/** Whether a row starts with a figure, and lacks the cell that names the row before it. */
function isUnlabelled(row: string[], previous: string[]): boolean {
  const start = row.findIndex(Boolean);
  return isFigure(row[start]!) && (start > previous.findIndex(Boolean) || (filled(row) === 1 && filled(previous) > 1));
}

function bestReading(whole: string, columns: readonly CsvColumn[], hasHeader: boolean): Reading {
  const { text, delimiters } = separatorHint(whole);
  const keys = columns.map(({ name }) => headingKey(name));
  // A spreadsheet writes one column of decimal commas with no separator and no quotes.
  const isOneNumber = hasHeader && columns.length === 1 && isNumeric(columns[0]!);
  const candidates = new Set([...(isOneNumber && text === whole ? [';'] : []), ...delimiters]);
  const readings: Reading[] = [];
  let unsplit: string | undefined;
  for (const delimiter of candidates.size > 0 ? candidates : [',']) {
    const all = splitCsv(text, delimiter);
    if (typeof all === 'string') unsplit ??= all;
    else if (hasHeader) readings.push({ delimiter, all, ...findHeader(all, keys) });
    else readings.push({ delimiter, all, at: -1, fit: shareOfWidth(all, keys.length) });
  }
  const [best, rival] = readings.sort((a, b) => b.fit - a.fit);
  if (unsplit && !best?.fit) throw new CsvFault(`${unsplit}. Write a " inside a cell as ""`);
  const names = columns.map(({ name }) => quoted(name)).join(', ');
  if (!best!.all.some(filled)) throw new CsvFault(`it is empty. Give it the columns ${names}`);
  if (hasHeader && best!.fit === 0) {
    throw new CsvFault(
      `none of its first ${MAX_TOP_ROWS} rows has a heading that is expected. Put a row with ${names} above the values`,
    );
  }
  if (hasHeader || keys.length === 1 || rival?.fit !== best!.fit || rival.fit === 0) return best!;
  if (best!.delimiter === ',' && !/(?<!\d),|,(?!\d)/.test(text)) return rival;
  throw twoSeparators(best!.delimiter, rival.delimiter);
}

function findHeader(all: string[][], keys: string[]): Pick<Reading, 'at' | 'fit'> {
  let best = { at: -1, fit: 0 };
  for (let at = 0, seen = 0; at < all.length && seen < MAX_TOP_ROWS && best.fit < keys.length; at += 1) {
    if (filled(all[at]!) === 0) continue;
    seen += 1;
    const fit = countHeadings(all[at]!, keys);
    if (fit > best.fit) best = { at, fit };
  }
  return best;
}

function countHeadings(cells: string[], keys: string[]): number {
  const found = new Set(cells.filter(Boolean).map(keyOf));
  return keys.filter((key) => found.has(key)).length;
}

function shareOfWidth(all: string[][], width: number): number {
  const rows = all.filter(filled);
  const fitting = rows.filter((row) => row.length >= Math.min(width, 2) && widthOf(row) <= width);
  return fitting.length / Math.max(rows.length, 1);
}

function keyOf(cell: string): string {
  return cell === '' || cell.length > MAX_HEADING_LENGTH ? '' : headingKey(cell);
}
