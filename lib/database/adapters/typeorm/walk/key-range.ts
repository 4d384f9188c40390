import type { Bind, KeyColumn, Operator } from './key-columns.js';

/** A row's primary key, as the text of each column. */
export type Key = string[];

/** The keys that follow `after`, up to and including `last`. */
export interface KeyRange {
  after?: Key;
  last: Key;
}

/** How many of the first columns have one value throughout the range. The last column never counts. */
export function fixedColumns({ after, last }: KeyRange): number {
  return last.findIndex((text, index) => text !== after?.[index] || index === last.length - 1);
}

/** The condition for a range, in the form that the database seeks with. MySQL does not seek with `(a, b) > (x, y)`. */
export function rangeCondition(
  columns: KeyColumn[],
  { after, last }: KeyRange,
  hasRowValues: boolean,
  bind: Bind,
): string {
  const compare = (at: number, operator: Operator, key: Key): string => {
    const { sql, write, compare: own } = columns[at]!;
    return own?.(operator, key[at]!) ?? `${sql} ${operator} ${write(key[at]!, bind)}`;
  };
  const compareFrom = (at: number, operator: '>' | '<=', key: Key): string => {
    if (at === columns.length - 1) return compare(at, operator, key);
    if (hasRowValues) {
      const rest = columns.slice(at);
      const values = rest.map(({ write }, index) => write(key[at + index]!, bind));
      return `(${rest.map(({ sql }) => sql).join(', ')}) ${operator} (${values.join(', ')})`;
    }
    const beyond = compare(at, operator === '>' ? '>' : '<', key);
    return `(${beyond} OR (${compare(at, '=', key)} AND ${compareFrom(at + 1, operator, key)}))`;
  };
  // When the script's own condition fixes the first columns, only a comparison of the others is used to seek.
  const at = fixedColumns({ after, last });
  const conditions = columns.slice(0, at).map((_, index) => compare(index, '=', last));
  if (after) conditions.push(compareFrom(at, '>', after));
  return [...conditions, compareFrom(at, '<=', last)].join(' AND ');
}
