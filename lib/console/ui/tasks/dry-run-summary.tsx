import type { VNode } from 'preact';
import type { Change, RunRecord } from '../api/types.js';
import { counted } from '../kit/counted.js';
import { Notice } from '../kit/states.js';
import { Time } from '../kit/time.js';
import { isOpen } from './run-lists.js';

const VERBS: Record<string, string> = { INSERT: 'add', UPDATE: 'change', DELETE: 'delete' };
const MOST_SHOWN = 6;

/** As in "change 3 rows in cart, and delete 1 row in cart_item". */
function describe(changes: Change[]): string {
  const sums = new Map<string, Change>();
  for (const change of changes.filter(({ rowCount }) => rowCount !== 0)) {
    const key = `${change.operation} ${change.table}`;
    const before = sums.has(key) ? sums.get(key)!.rowCount : 0;
    sums.set(key, {
      ...change,
      rowCount: before === null || change.rowCount === null ? null : before + change.rowCount,
    });
  }
  const phrases = [...sums.values()].map(({ operation, table, rowCount }) => {
    const rows = rowCount === null ? 'rows' : counted(rowCount, 'row');
    return `${VERBS[operation] ?? `${operation} on`} ${rows} in ${table ?? 'the database'}`;
  });
  if (phrases.length > MOST_SHOWN) phrases.push(`make ${phrases.splice(MOST_SHOWN - 1).length} more kinds of change`);
  return new Intl.ListFormat('en').format(phrases) || 'change nothing in the database';
}

export function DryRunSummary({ run }: { run: RunRecord | undefined }): VNode {
  if (!run) return <Notice tone="warning">No dry run was made with these values.</Notice>;
  if (isOpen(run)) {
    const state = run.status === 'pending-approval' ? 'is waiting for approval' : 'has not finished yet';
    return <Notice tone="info">The dry run with these values {state}.</Notice>;
  }
  if (run.status !== 'succeeded') return <Notice tone="warning">The dry run with these values did not succeed.</Notice>;
  return (
    <Notice tone="success">
      The dry run of <Time at={run.finishedAt} /> found that this would {describe(run.changes ?? [])}.
    </Notice>
  );
}
