import type { Column } from './grid.js';
import { isNested, numberOf, textOf, timeOf } from './values.js';

export type Direction = 'ascending' | 'descending';

interface SortKey {
  row: unknown;
  /** Numbers come first, then dates, text, and what is nested. */
  rank: number;
  amount: number;
  text: string;
}

const EMPTY = 4;
const collator = new Intl.Collator(undefined, { numeric: true });

/** Equal rows keep their order, and empty cells come last, in both directions. */
export function sortRows(rows: unknown[], column: Column, direction: Direction): unknown[] {
  const sign = direction === 'ascending' ? 1 : -1;
  return rows
    .map((row) => keyOf(row, column.read(row)))
    .sort((a, b) => (a.rank === EMPTY || b.rank === EMPTY ? a.rank - b.rank : sign * compare(a, b)))
    .map(({ row }) => row);
}

export function filterRows(rows: unknown[], columns: Column[], filter: string): unknown[] {
  const wanted = filter.trim().toLowerCase();
  if (wanted === '') return rows;
  return rows.filter((row) => columns.some(({ read }) => textOf(read(row)).toLowerCase().includes(wanted)));
}

function keyOf(row: unknown, value: unknown): SortKey {
  const number = numberOf(value);
  // Big integers that round to the same number are told apart by their digits.
  if (number !== undefined)
    return { row, rank: 0, amount: number, text: Math.abs(number) < 2 ** 53 ? '' : textOf(value) };
  const time = timeOf(value);
  if (time !== undefined) return { row, rank: 1, amount: time, text: '' };
  const text = textOf(value);
  return { row, rank: text === '' ? EMPTY : isNested(value) ? 3 : 2, amount: 0, text };
}

function compare(a: SortKey, b: SortKey): number {
  if (a.rank !== b.rank) return a.rank - b.rank;
  if (a.amount !== b.amount) return a.amount - b.amount;
  return a.text === b.text ? 0 : collator.compare(a.text, b.text) * (a.amount < 0 ? -1 : 1);
}
