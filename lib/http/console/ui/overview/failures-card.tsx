import type { VNode } from 'preact';
import type { Page, RunSummary } from '../api/types.js';
import type { Loaded } from '../api/use-load.js';
import { FAILURES } from '../run/statuses.js';
import { Await, StatusBadge, Time } from '../kit/index.js';
import { href } from '../shell/route.js';
import { Item, ListCard } from './list-card.js';

export const ALL_FAILURES = href('runs', undefined, { status: FAILURES, dryRun: false });

const MAX_SHOWN = 5;

export function FailuresCard({ failures }: { failures: Loaded<Page<RunSummary>> }): VNode {
  const shown = failures.error ? [] : (failures.data?.items.slice(0, MAX_SHOWN) ?? []);
  return (
    <ListCard
      title="Recent failures"
      actions={<a href={ALL_FAILURES}>All failures</a>}
      empty={
        <Await of={failures}>{() => (failures.error ? 'Not known.' : 'No run has failed in the last 24 hours.')}</Await>
      }
    >
      {shown.map(({ id, script, status, createdAt, error }) => (
        <Item
          key={id}
          name={<a href={href('runs', id)}>{script}</a>}
          state={
            <>
              <span class="muted small">
                <Time at={createdAt} />
              </span>
              <StatusBadge status={status} />
            </>
          }
        >
          {error && <p class="history-note muted">{error.message}</p>}
        </Item>
      ))}
    </ListCard>
  );
}
