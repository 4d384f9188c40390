import { CsvFault } from './decode-csv.js';

export const DELIMITERS: ReadonlyMap<string, string> = new Map([
  [',', 'commas'],
  [';', 'semicolons'],
  ['\t', 'tabs'],
  ['|', 'bars'],
]);
const SMALL_TABLE = 100_000;
const ENDS_CELL = new Set(['\r', '\n', undefined]);
const EMPTY_ROW = [''];
const BLANK = /[^\S\r\n]/;

export const filled = (row: string[]): number => row.reduce((count, cell) => (cell === '' ? count : count + 1), 0);
/** Up to the last cell that holds anything. */
export const widthOf = (row: string[]): number => row.findLastIndex((cell) => cell !== '') + 1;
export const maxCellsOf = (text: string): number => Math.max(SMALL_TABLE, text.length);

/** Each row gets every column, so short rows under a wide header would fill the heap. */
export function assertDense(cells: number, text: string): void {
  if (cells <= maxCellsOf(text)) return;
  throw new CsvFault('most of its rows are far shorter than its header. Remove the columns that are not used');
}

/** The delimiters worth trying, and the text without a first line such as `sep=;`. */
export function separatorHint(whole: string): { text: string; delimiters: string[] } {
  const [hint, named] = /^"?sep=(.)"?(?:\r\n?|\n)/i.exec(whole) ?? [''];
  const text = whole.slice(hint.length);
  return { text, delimiters: named ? [named] : [...DELIMITERS.keys()].filter((mark) => text.includes(mark)) };
}

export function twoSeparators(one: string, other: string): CsvFault {
  const both = `${DELIMITERS.get(one)} and ${DELIMITERS.get(other)}`;
  return new CsvFault(`both ${both} could separate its columns. Add a first line such as "sep=;"`);
}

/**
 * Rows of trimmed cells, or why the text has none. `csv-parse` reads the same, but makes an error object for each row
 * that is not as long as the first, which holds the event loop for seconds when a file has a title.
 */
export function splitCsv(text: string, delimiter: string): string[][] | string {
  const rows: string[][] = [];
  let cells: string[] = [];
  let at = 0;
  const isAtEnd = (): boolean => text[at] === delimiter || ENDS_CELL.has(text[at]);
  const skipBlanks = (): void => {
    while (!isAtEnd() && BLANK.test(text[at]!)) at += 1;
  };

  for (; at < text.length || cells.length > 0; at += 1) {
    skipBlanks();
    const start = at;
    if (text[at] === '"') {
      const closing = closingQuote(text, at);
      if (closing === -1) return 'a quotation mark is never closed';
      cells.push(text.slice(start + 1, closing).replaceAll('""', '"'));
      at = closing + 1;
      skipBlanks();
      if (!isAtEnd()) return `its quotation marks do not pair up on line ${lineAt(text, at)}`;
    } else {
      while (!isAtEnd()) at += 1;
      cells.push(text.slice(start, at).trimEnd());
    }
    if (text[at] === delimiter) continue;
    if (text.startsWith('\r\n', at)) at += 1;
    // A grown array keeps spare room, which for a file of short lines is most of its cost.
    rows.push(cells.length === 1 && cells[0] === '' ? EMPTY_ROW : cells.slice());
    cells = [];
  }
  return rows;
}

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at !== -1 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

const lineAt = (text: string, offset: number): number => text.slice(0, offset).split(/\r\n?|\n/).length;
