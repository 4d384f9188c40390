import { FORMATS, isFormat } from '../formats.js';

export const COLUMN_TYPES = ['string', 'number', 'integer', 'boolean', ...FORMATS] as const;

export type ColumnType = (typeof COLUMN_TYPES)[number];

/** One of the `columns` of a `Csv` parameter. */
export interface CsvColumn {
  name: string;
  type: ColumnType;
  /** Whether a cell may be blank, which the script sees as null. */
  optional: boolean;
}

/** Reads "name", "name: type" and "name?: type". Only a column that `columnsFault` accepts may be used. */
export function parseColumn(text: string): CsvColumn {
  const colon = text.lastIndexOf(':');
  const parts = (colon === -1 ? [text, 'string'] : [text.slice(0, colon), text.slice(colon + 1)]).map((part) =>
    part.trim(),
  );
  const [name, type] = parts.map((part) => part.replace(/\?$/, '').trim());
  return { name: name!, type: type as ColumnType, optional: parts.some((part) => part.endsWith('?')) };
}

/** The same for "Unit price", "UNIT_PRICE" and "unitPrice". */
export function headingKey(heading: string): string {
  return heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s\p{Cf}_-]/gu, '');
}

export function isNumeric({ type }: CsvColumn): boolean {
  return type !== 'string' && type !== 'boolean' && type !== 'day';
}

/** The TypeScript type of one row. */
export function rowType(columns: readonly CsvColumn[]): string {
  const fields = columns.map(({ name, type, optional }) => {
    // In a JavaScript file the type stands in a comment, which a name must not end.
    const key = /^[a-z_]\w*$/i.test(name) ? name : JSON.stringify(name).replaceAll('*', '\\u002a');
    return `${key}: ${isFormat(type) ? 'string' : type === 'integer' ? 'number' : type}${optional ? ' | null' : ''}`;
  });
  return `{ ${fields.join('; ')} }`;
}

export function columnsFault(columns: readonly CsvColumn[]): string | undefined {
  const example = 'Write it like columns = {"sku", "price: decimal", "note?"}.';
  if (columns.length === 0) return `"columns" is empty. ${example}`;
  const keys = new Set<string>();
  for (const { name, type } of columns) {
    const key = headingKey(name);
    if (key === '' || name === '__proto__') return `"${name}" cannot name a column. ${example}`;
    if (!COLUMN_TYPES.includes(type)) {
      return `The column "${name}" cannot have the type "${type}". Use one of these: ${COLUMN_TYPES.join(', ')}.`;
    }
    if (keys.has(key)) return `"${name}" matches the same heading as an earlier column. Rename or remove it.`;
    keys.add(key);
  }
  return undefined;
}
