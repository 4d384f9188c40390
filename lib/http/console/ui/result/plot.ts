import type { Column, Grid } from './grid.js';
import { numberOf, textOf, timeOf } from './values.js';

/** As many as the theme has colours to tell apart. */
const MAX_SERIES = 5;
const MAX_BARS = 60;
const MAX_POINTS = 10_000;
/** Past these, the arithmetic of an axis overflows. */
const [SMALLEST, LARGEST] = [1e-100, 1e100];
const IDENTIFIER = /(^|[_ ])(id|ID)$|[a-z]I[dD]$|^Id$/;
const PERIOD = /^(year|quarter|month|week|day|hour)$/i;

export interface Series {
  name: string;
  /** One for each label. */
  values: (number | undefined)[];
}

export interface Plot {
  labelName: string;
  labels: string[];
  /** Rising, when the labels are dates: that makes it a line chart. */
  times?: number[];
  series: Series[];
  omittedSeries: number;
}

/** A grid can be drawn when one column names each row and others hold amounts. */
export function plotOf({ rows, columns }: Grid): Plot | undefined {
  if (rows.length < 2 || rows.length > MAX_POINTS) return undefined;
  const naming = columns.find((column) => namesEachRow(column, rows));
  const amounts = columns.filter((column) => column !== naming && holdsAmounts(column, rows));
  if (!naming || amounts.length === 0) return undefined;
  const isTimed = rows.every((row) => timeOf(naming.read(row)) !== undefined);
  if (!isTimed && rows.length > MAX_BARS) return undefined;
  const timeOfRow = (row: unknown): number => timeOf(naming.read(row))!;
  const ordered = isTimed ? rows.toSorted((a, b) => timeOfRow(a) - timeOfRow(b)) : rows;
  const series = amounts
    .slice(0, MAX_SERIES)
    .map(({ label, read }) => ({ name: label, values: ordered.map((row) => numberOf(read(row))) }));
  return {
    labelName: naming.label,
    labels: ordered.map((row) => textOf(naming.read(row))),
    times: isTimed ? ordered.map(timeOfRow) : undefined,
    series,
    omittedSeries: amounts.length - series.length,
  };
}

export function extentOf(series: Series[]): [low: number, high: number] {
  const values = series.flatMap((one) => one.values).filter((value) => value !== undefined);
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

function namesEachRow({ label, isNumeric, read }: Column, rows: unknown[]): boolean {
  const values = rows.map(read);
  const areNames = isNumeric
    ? PERIOD.test(label)
    : values.every((value) => value === null || typeof value === 'string');
  return areNames && new Set(values.map((value) => timeOf(value) ?? value)).size === rows.length;
}

function holdsAmounts({ label, isNumeric, read }: Column, rows: unknown[]): boolean {
  const isDrawable = (size: number): boolean => size === 0 || (size > SMALLEST && size < LARGEST);
  return isNumeric && !IDENTIFIER.test(label) && rows.every((row) => isDrawable(Math.abs(numberOf(read(row)) ?? 0)));
}
