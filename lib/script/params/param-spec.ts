import type { CsvColumn } from './csv/columns.js';
import type { Format } from './formats.js';

/** `object` stands for any type name that is not built in: its value is passed as it is. */
export type ParamType = 'string' | 'number' | 'integer' | 'boolean' | 'Date' | 'Csv' | 'any' | 'object';

/** One input of a script, as `@Param` declares it. */
export interface ParamSpec {
  name: string;
  type: ParamType;
  /** The type as written, without `[]`. */
  typeName: string;
  array: boolean;
  /** True for `name?` and for a parameter with a default. */
  optional: boolean;
  /** Plain JSON data. A date is its ISO text. */
  default?: unknown;
  description?: string;
  /** What a string must hold. `min` and `max` then bound its value, not its length. */
  format?: Format;
  choices?: (string | number)[];
  min?: number | string;
  max?: number | string;
  pattern?: string;
  /** The code page of a `Csv` file that is not Unicode. */
  encoding?: string;
  /** What each row of a `Csv` file must hold. */
  columns?: CsvColumn[];
  /** False for a `Csv` file with no header row, which has `columns` in their order. */
  header?: boolean;
  secret: boolean;
}
