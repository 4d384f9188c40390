import type { VNode } from 'preact';
import { BATCH_LIMIT } from '../../../../common/dry-run-words.js';
import { me } from '../shell/session.js';
import './run.css';

/** What a dry run that began now would cover. */
export function appCoverage(): string[] {
  return me().coverage ?? [];
}

/** What a dry run undoes and what it leaves, for a reader who is no programmer. Null coverage was not recorded. */
export function DryRunNote({ coverage = appCoverage() }: { coverage?: string[] | null }): VNode {
  return (
    <div class="run-note muted small">
      {coverage === null && <p>Which databases this dry run covered was not recorded.</p>}
      {coverage?.length === 0 && (
        <p>
          <strong>No database is covered: a dry run here undoes nothing.</strong>
        </p>
      )}
      {coverage?.length ? (
        <p>
          A dry run undoes changes to the app’s database that go through{' '}
          {coverage.join(', ').replace('typeorm', 'TypeORM')}.
        </p>
      ) : null}
      <ul>
        <li>It cannot see or undo e-mails, payments, files or changes in other systems.</li>
        <li>The app may remember values from a dry run, such as a price, and use them until its cache is cleared.</li>
        {coverage?.length !== 0 && <li>{BATCH_LIMIT}</li>}
      </ul>
    </div>
  );
}
