import type { VNode } from 'preact';
import { isFinal } from '../../../../store/run-status.js';
import { rowsInWords } from '../../../../common/dry-run-words.js';
import type { Change, Run } from '../api/types.js';
import { counted, Notice, Time } from '../kit/index.js';
import { groupChanges } from '../run/changes.js';

const VERBS: Record<string, string> = { INSERT: 'add', UPDATE: 'change', DELETE: 'delete' };
const MAX_SHOWN = 6;

/** As in "change 3 rows in cart, and delete 1 row in cart_item". */
function describe(changes: Change[]): string {
  const phrases = groupChanges(changes, ({ operation, table }) => `${operation} ${table}`).map(([, alike]) => {
    const { operation, table } = alike[0]!;
    return `${VERBS[operation] ?? `run ${operation} on`} ${rowsInWords(alike, counted)} in ${table ?? 'the database'}`;
  });
  if (phrases.length > MAX_SHOWN) phrases.push(`make ${phrases.splice(MAX_SHOWN - 1).length} more kinds of change`);
  return new Intl.ListFormat('en').format(phrases);
}

export function DryRunSummary({ run }: { run: Run | undefined }): VNode {
  if (!run) return <Notice tone="warning">No dry run was made with these values.</Notice>;
  if (!isFinal(run.status)) {
    const state = run.status === 'pending-approval' ? 'is waiting for approval' : 'has not finished yet';
    return <Notice tone="info">The dry run with these values {state}.</Notice>;
  }
  if (run.status !== 'succeeded') return <Notice tone="warning">The dry run with these values did not succeed.</Notice>;
  const changes = (run.changes ?? []).filter(({ rowCount }) => rowCount !== 0);
  const coveredNothing = changes.length === 0 && run.coverage?.length === 0;
  const hasWarnings = run.warnings.length > 0;
  const nothing = coveredNothing
    ? 'covered no database, so what this would change is not known'
    : 'saw no changes in the database that it covers';
  return (
    <Notice tone={coveredNothing || hasWarnings ? 'warning' : 'success'}>
      The dry run of <Time at={run.finishedAt} />{' '}
      {changes.length > 0 ? `found that this would ${describe(changes)}` : nothing}.
      {hasWarnings && ` It gave ${counted(run.warnings.length, 'warning')}.`}
    </Notice>
  );
}
