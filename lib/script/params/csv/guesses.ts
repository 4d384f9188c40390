import type { CsvRow } from './check-table.js';
import { isNumeric } from './columns.js';
import { hasSignsOfHeader } from './header-doubts.js';
import { quoted, type CsvSpec } from './table.js';
import { totalsRows } from './totals.js';

const MAX_NAMED = 5;
const MAX_SEARCHED = 200;
const ID = /(?:^|[ _-])id$|I[dD]$/;

/** What the rows no longer show of the file that they were read from. */
export interface CsvSource {
  /** Only where no columns are declared. */
  headings?: string[];
  /** Whether its letters depend on a code page that nobody has named. */
  isCodePageGuessed: boolean;
  /** Only where columns are declared: each row's number in a spreadsheet. */
  numbers?: number[];
  splitColumn?: string;
}

interface CsvWarning {
  code: string;
  message: string;
}

/** By the list of rows that a file was read into. */
export const sources = new WeakMap<CsvRow[], CsvSource>();

/** What may be wrong with rows that were read from a file, though nothing proves it. `mentions` searches the script. */
export function guessesIn(
  rows: CsvRow[],
  spec: CsvSpec & { name: string },
  mentions: (pattern: RegExp) => boolean,
): CsvWarning[] {
  const source = sources.get(rows);
  if (!source) return [];
  const { headings, isCodePageGuessed, numbers, splitColumn } = source;
  const file = `The file for "${spec.name}"`;
  const warnings: CsvWarning[] = [];
  const isRead = (heading: string): boolean => heading.length <= MAX_SEARCHED && mentions(asKey(heading));
  if (headings && !headings.slice(0, MAX_SEARCHED).some(isRead) && !hasSignsOfHeader(headings, rows)) {
    const words = spec.secret ? 'its first row' : headings.slice(0, MAX_NAMED).map(quoted).join(', ');
    warnings.push({
      code: 'CSV_HEADER_GUESSED',
      message:
        `${file} was read with ${words} as its header, though the script's text reads no such key. If that is data, it was left out: add a header row above it. ` +
        "Or declare the script's columns, with header = false for a file that has none.",
    });
  }
  const [total] = possibleTotals(rows, spec, headings);
  if (total !== undefined) {
    const row = numbers ? `row ${numbers[total]}` : `row ${total + 1} below the header`;
    warnings.push({
      code: 'CSV_TOTALS_KEPT',
      message: `${file} may have totals in ${row}, which is labelled so or holds the sum of a column. It was read as data. If it is not, remove it.`,
    });
  }
  if (splitColumn !== undefined) {
    warnings.push({
      code: 'CSV_NUMBER_SPLIT',
      message: `${file} has only one or two digits in the column after ${quoted(splitColumn)}. If those are its decimals, as in 1,50, they were lost. Write 1.50, or put the number in quotes.`,
    });
  }
  if (isCodePageGuessed) {
    warnings.push({
      code: 'CSV_ENCODING_GUESSED',
      message: `${file} is not Unicode, and was read as Windows-1252. In another code page, some of its letters are others. Save it as "CSV UTF-8", or name its code page: @Param(encoding = "windows-1252").`,
    });
  }
  return warnings;
}

/** Finds `row.name`, `row['name']`, `{ name }` and `{ 'name': other }`, but no call of a method. */
function asKey(heading: string): RegExp {
  const name = heading.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(
    String.raw`\.${name}(?![\w$(])|[\w$)\].]\[['"\x60]${name}['"\x60]\]|[{,]\s*(?:${name}\s*[,}:=]|['"]${name}['"]\s*:)`,
  );
}

/** With declared columns, a row that is plainly one of totals has been refused. */
function possibleTotals(rows: CsvRow[], { columns }: CsvSpec, headings: string[] = []): Set<number> {
  // A lone column is a list, in which 10, 20 and 30 are no sum.
  if ((columns ?? headings).length < 2) return new Set();
  const cellsOf = (name: string): unknown[] => rows.map((row) => row[name]);
  const numeric = columns?.filter((column) => isNumeric(column) && column.type !== 'bigint').map(({ name }) => name);
  const countsUp = (cells: unknown[]): boolean =>
    cells.every((cell, row) => String(cell) === String(Number(cells[0]) + row));
  const amounts = (numeric ?? headings.slice(1)).filter((name) => !ID.test(name)).map(cellsOf);
  return totalsRows(
    rows.length,
    headings.slice(0, 1).map(cellsOf),
    amounts.filter((cells) => !countsUp(cells)),
    true,
  );
}
