import { counted } from './counted.js';

// What the log, the command line and the console say of a dry run. It must also load in a browser.

const CLIENT_NAMES: Record<string, string> = { typeorm: 'TypeORM' };

export const BATCH_LIMIT =
  'If the app saves the work of several people in one batch,\n' +
  'a dry run can undo their changes too, or its own changes can be saved for real.';

export const DRY_RUN_LIMITS = `The app's in-memory caches keep what a dry run put there.\n${BATCH_LIMIT}`;

function clientNames(coverage: readonly string[]): string {
  return coverage.map((client) => CLIENT_NAMES[client] ?? client).join(', ');
}

/** The rows that some changes add up to. A count that the database did not give is never taken for 0. */
export function rowsInWords(changes: readonly { rowCount: number | null }[], count = counted): string {
  const rows = changes.reduce((sum, { rowCount }) => sum + (rowCount ?? 0), 0);
  if (changes.every(({ rowCount }) => rowCount !== null)) return count(rows, 'row');
  return rows === 0 ? 'an unknown number of rows' : `at least ${count(rows, 'row')}`;
}

/** `coverage` is null for a run that was stored without it. */
export function coverageInWords(coverage: readonly string[] | null): string {
  const rest = 'mail, HTTP calls, files, $STATE or used sequence numbers.';
  if (coverage === null) return `What it covered was not recorded. It cannot undo ${rest}`;
  if (coverage.length === 0) return `No database was covered. It cannot see or undo database writes, ${rest}`;
  return `It covered ${clientNames(coverage)} only. It cannot see or undo other clients' writes, ${rest}`;
}
