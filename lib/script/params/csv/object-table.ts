import { isRecord } from '../../../common/results/shapes.js';
import { headingKey, type CsvColumn } from './columns.js';
import { missingColumn, quoted, type Table, type TableRow } from './table.js';

/** Finds the declared columns in rows that are given as objects. */
export function objectTable(items: unknown[], columns: readonly CsvColumn[], isSecret: boolean): Table {
  const declared = new Map(columns.map(({ name }, index) => [headingKey(name), index]));
  /** Each key that was met, and its column, or -1. */
  const places = new Map<string, number>();
  const cells = columns.map((): unknown[] | undefined => undefined);
  const rows = Array.from(items, (item, index): TableRow => {
    const row: TableRow = { number: index + 1 };
    if (!isRecord(item)) return { ...row, fault: 'is not an object. Give it a property for each column' };
    for (const [key, value] of Object.entries(item)) {
      if (!places.has(key)) places.set(key, declared.get(headingKey(key)) ?? -1);
      const place = places.get(key)!;
      if (place === -1) continue;
      const column = (cells[place] ??= Array.from(items, () => undefined));
      if (column[index] !== undefined) row.fault = `has two values for ${quoted(columns[place]!.name)}. Keep one`;
      column[index] = value;
    }
    return row;
  });
  const ignored = [...places].filter(([, place]) => place === -1).map(([key]) => key);
  const faults: string[] = [];
  for (const [index, column] of columns.entries()) {
    if (cells[index]) continue;
    // Code leaves out what is blank, but a key that nothing reads may be this one, misspelt.
    if (items.length === 0 || (column.optional && ignored.length === 0)) cells[index] = rows.map(() => undefined);
    else faults.push(missingColumn(column, isSecret ? [] : ignored));
  }
  return { rows, cells, faults, ignored };
}
