import type { Change } from '../api/types.js';
import { counted } from '../kit/counted.js';

/** A count that the database did not give is never taken for 0. */
export function rowsInWords(changes: Change[]): string {
  const rows = changes.reduce((sum, { rowCount }) => sum + (rowCount ?? 0), 0);
  if (changes.every(({ rowCount }) => rowCount !== null)) return counted(rows, 'row');
  return rows === 0 ? 'an unknown number of rows' : `at least ${counted(rows, 'row')}`;
}
