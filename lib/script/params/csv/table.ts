import { shorten } from '../../../common/shorten.js';
import { nearest } from '../../../common/suggest.js';
import type { ParamSpec } from '../param-spec.js';
import type { CsvColumn } from './columns.js';

const MAX_SHOWN_LENGTH = 40;
const MAX_COMPARED = 200;

/** The part of a parameter's spec that says how its file is read. */
export type CsvSpec = Partial<Pick<ParamSpec, 'columns' | 'header' | 'encoding' | 'secret'>>;

/** The declared columns of a file or of a list of objects, before their cells are checked. */
export interface Table {
  rows: TableRow[];
  /** For each declared column, its cell in each row. Undefined for a column that the input lacks. */
  cells: (unknown[] | undefined)[];
  /** What is wrong with the headings. */
  faults: string[];
  /** The headings that no column is declared for. */
  ignored: string[];
  /** Whether the last row of a file has figures where the row before it has a name too. */
  endsUnlabelled?: boolean;
  /** A column of numbers whose decimals may have slipped into the next one. */
  splitColumn?: string;
  /** Undefined for objects, whose values have one notation only. Empty for a file of one column. */
  delimiter?: string;
}

export interface TableRow {
  /** As a spreadsheet shows it. */
  number: number;
  /** Its first cell that holds anything, in a declared column or not. */
  label?: string;
  /** What makes its cells not worth checking, as in "repeats the headings. Remove it". */
  fault?: string;
}

export function missingColumn({ name }: CsvColumn, others: string[]): string {
  const near = nearest(name, others.slice(0, MAX_COMPARED));
  return `The column ${quoted(name)} is missing. Add it${near === undefined ? '' : `, or rename ${quoted(near)} if that is the one`}`;
}

export function quoted(text: string): string {
  return JSON.stringify(shorten(text, MAX_SHOWN_LENGTH));
}
