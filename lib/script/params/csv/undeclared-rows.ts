import { isRecord } from '../../../common/results/shapes.js';
import { layoutOf } from './csv-layout.js';
import { CsvFault } from './decode-csv.js';
import { assertIsHeader } from './header-doubts.js';
import { assertDense, maxCellsOf, widthOf } from './split-csv.js';

type TextRow = Record<string, string>;

/** How many characters the column names may take in all rows together, for each cell that a file could hold. */
const MAX_NAME_PER_CELL = 50;

/** The rows of a file whose parameter declares no columns, keyed by the file's own header. */
export function undeclaredRows(text: string): { rows: TextRow[]; headings: string[] } {
  const { header, rows, skipped, all } = layoutOf(text);
  assertIsHeader(all, skipped.length);
  const names = header.slice(0, widthOf(header));
  const seen = new Set<string>();
  for (const [index, name] of names.entries()) {
    if (name !== '' && seen.has(name))
      throw new CsvFault(`column ${index + 1} has the name of an earlier one. Rename it`);
    seen.add(name);
  }
  assertDense(rows.length * names.length, text);
  if (rows.length * names.join('').length > MAX_NAME_PER_CELL * maxCellsOf(text)) {
    throw new CsvFault('its column names are too long to repeat in every row. Shorten them');
  }
  const columns = [...names.entries()].filter(([, name]) => name);
  const hasEvenRow = rows.some((cells) => cells.length === header.length);
  const keyed = rows.map((cells) => {
    const stray = cells.findIndex((cell, column) => cell !== '' && !names[column]);
    if (stray === -1 && hasEvenRow && cells.length > header.length) {
      throw new CsvFault(
        `row ${all.indexOf(cells) + 1} has ${cells.length} cells, where other rows have ${header.length}. ` +
          'Remove the separator at its end, or put a value that holds the separator in quotes',
      );
    }
    if (stray === -1) return Object.fromEntries(columns.map(([column, name]) => [name, cells[column] ?? '']));
    throw new CsvFault(
      `row ${all.indexOf(cells) + 1} has a value in column ${stray + 1}, which has no name in row ${skipped.length + 1}. ` +
        'Name the column, put a value that holds the separator in quotes, or remove any label lines above the header',
    );
  });
  return { rows: keyed, headings: names.filter(Boolean) };
}

export function isTextRow(value: unknown): value is TextRow {
  return isRecord(value) && Object.values(value).every((cell) => typeof cell === 'string');
}
