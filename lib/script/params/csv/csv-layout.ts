import { CsvFault } from './decode-csv.js';
import { isFigure } from './header-doubts.js';
import { DELIMITERS, filled, separatorHint, splitCsv, twoSeparators, widthOf } from './split-csv.js';

const MAX_TITLE_LINES = 10;

/** A file as one delimiter splits it. */
interface Layout {
  delimiter: string;
  header: string[];
  rows: string[][];
  /** The rows above the header, empty ones included. */
  skipped: string[][];
  /** Every row of the file. */
  all: string[][];
}

/** Finds the delimiter and the header row, and refuses to guess between two readings. */
export function layoutOf(whole: string): Layout {
  const { text, delimiters } = separatorHint(whole);
  const readings = delimiters.map((mark) => read(text, mark));
  const tables = readings.filter((reading): reading is Layout => typeof reading === 'object');
  const tidy = tables.filter(
    (table) => !isRagged(table) && table.rows.every((row) => widthOf(row) <= table.header.length),
  );
  const [best, rival] = (tidy.length > 0 ? tidy : tables).sort(
    (a, b) => a.skipped.length - b.skipped.length || b.header.length - a.header.length,
  );
  const fault = readings.find((reading) => typeof reading === 'string');
  if (!best) return singleColumn(text, text === whole ? undefined : delimiters[0], fault);
  if (tidy.length > 1 && rival!.skipped.length === best.skipped.length && best.rows.length > 0) {
    throw twoSeparators(best.delimiter, rival!.delimiter);
  }
  assertPlausible(best);
  return best;
}

/** Undefined when no row has two cells, and a message when the text does not parse. */
function read(text: string, delimiter: string): Layout | string | undefined {
  const all = splitCsv(text, delimiter);
  if (typeof all === 'string') return all;
  const at = all.findIndex((row) => filled(row) > 1);
  return at === -1 ? undefined : layoutAt(all, at, delimiter);
}

function layoutAt(all: string[][], at: number, delimiter: string): Layout {
  return { delimiter, header: all[at]!, rows: all.slice(at + 1).filter(filled), skipped: all.slice(0, at), all };
}

function singleColumn(text: string, named: string | undefined, fault: string | undefined): Layout {
  const all = fault ?? splitCsv(text, named ?? (/;\s*$/m.test(text) ? ';' : ','));
  if (typeof all === 'string') throw new CsvFault(`${all}. Write a " inside a cell as ""`);
  const at = all.findIndex(filled);
  if (at === -1) throw new CsvFault('it is empty. Give it a row of column names, and rows below that');
  const layout = layoutAt(all, at, ',');
  if (layout.rows.length > 1 && filled(all[at + 1]!) === 0 && filled(all[at + 3] ?? []) > 0) {
    throw new CsvFault(
      'its first line could be a title or the name of its one column. Remove the title, or the empty line',
    );
  }
  return layout;
}

function isRagged({ header, rows }: Layout): boolean {
  const width = widthOf(header);
  return rows.some((row) => row.length < width);
}

function assertPlausible(layout: Layout): void {
  const { header, rows, skipped, delimiter } = layout;
  const titles = skipped.filter(filled);
  const marks = DELIMITERS.get(delimiter) ?? 'separators';
  if (titles.length > MAX_TITLE_LINES) {
    throw new CsvFault(
      `line ${skipped.length + 1} is its first with ${marks} in it. If that is one value, put it in quotes`,
    );
  }
  const isPlainLine = titles.length > 0 && skipped.at(-1)!.length === 1 && filled(skipped.at(-1)!) === 1;
  const isNumber = (row: string[]): boolean => /^[-+]?\d[\d. ]*(?:,\d[\d.]*)?$/.test(row.join(','));
  if (isPlainLine && delimiter === ',' && isNumber(header) && rows.every(isNumber)) {
    throw new CsvFault(
      'it could be one column of numbers with commas in them. If so, add a first line "sep=;". If not, name both columns',
    );
  }
  const hasFigures = rows.some((row) => row.some(isFigure));
  if (isPlainLine && (isRagged(layout) || (header.length === 2 && !hasFigures && !/\s/.test(titles[0]![0]!)))) {
    throw new CsvFault(
      `its first line could be a title, or the name of one column whose values hold ${marks}. Remove the title, or quote the values`,
    );
  }
}
