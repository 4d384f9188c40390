import type { CsvColumn } from './columns.js';
import { isLabelLine, shapeOf } from './header-doubts.js';
import { couldBe } from './read-cells.js';
import { filled, widthOf } from './split-csv.js';

const ROWS_COMPARED = 30;

/**
 * The numbers of the rows above the header that could be data, as after a sort that took the header along.
 * `places` has the index of each column in the header, which is the row at `at`.
 */
export function dataAbove(all: string[][], at: number, columns: readonly CsvColumn[], places: number[]): number[] {
  if (places.includes(-1)) return [];
  const width = widthOf(all[at]!);
  const below = all.slice(at + 1, at + 1 + ROWS_COMPARED).filter(filled);
  const lastGap = all.slice(0, at).findLastIndex((row) => filled(row) === 0);
  // In a file of one column, only its spaces set a title apart from a word.
  const kindOf = (cell: string): string => (width === 1 && /\s/.test(cell) ? 'words' : shapeOf(cell) ? 'code' : 'text');

  function isData(row: string[], index: number): boolean {
    if (filled(row) < Math.min(width, 2) || isLabelLine(row)) return false;
    const cells = columns.map((column, which) => ({
      ...column,
      place: places[which]!,
      cell: row[places[which]!] ?? '',
    }));
    if (!cells.every(({ type, optional, cell }) => (cell === '' ? optional : couldBe(type, cell)))) return false;
    if (cells.some(({ type, cell }) => type !== 'string' && cell !== '')) return true;
    // Any label fits a column of text, so the line must also look like the rows below.
    const isLikeBelow = (other: string[]): boolean =>
      filled(other) <= filled(row) && places.every((place) => kindOf(other[place] ?? '') === kindOf(row[place] ?? ''));
    return index > lastGap && (below.length === 0 || below.some(isLikeBelow));
  }

  return all.slice(0, at).flatMap((row, index) => (isData(row, index) ? [index + 1] : []));
}
