import { CircleStop, Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { path, post } from '../api/client.js';
import type { RunRecord } from '../api/types.js';
import { useAction } from '../api/use-action.js';
import { Badge, StatusBadge } from '../kit/badge.js';
import { Button } from '../kit/button.js';
import { Card } from '../kit/page.js';
import { ErrorNotice, Loading, Notice } from '../kit/states.js';
import { href } from '../shell/route.js';
import { can, me } from '../shell/session.js';
import { RunError, type Jump } from './run-error.js';
import type { RunFollower } from './run-follower.js';
import { Elapsed, RunProgress } from './run-progress.js';
import { RunTabs } from './run-tabs.js';
import './run.css';

export function RunCard({ follower, onJump }: { follower: RunFollower; onJump?: Jump }): VNode {
  const { run, isDisconnected, refusal } = follower.view.value;
  const cancel = useAction(async (id: string) => follower.take(await post<RunRecord>(path`runs/${id}/cancel`)));
  const trouble = isDisconnected ? (
    <div role="status">
      <Notice tone="warning">The connection to this run was lost, which does not stop it. Reconnecting…</Notice>
    </div>
  ) : (
    refusal && <ErrorNotice error={refusal} />
  );
  if (!run) return <Card>{trouble ?? <Loading />}</Card>;

  const isOpen = run.finishedAt === null;
  const isPending = run.status === 'pending-approval';
  const isMine = run.caller?.name === me().name;
  return (
    <Card flush>
      <div class="run-head stack">
        <div class="run-status">
          <div class="row">
            <span class="row" role="status">
              <StatusBadge status={run.status} />
            </span>
            {run.dryRun && <Badge tone="info">Dry run</Badge>}
            <Elapsed run={run} />
          </div>
          {isOpen && (isMine || can('edit')) && (
            <Button
              small
              icon={isPending ? Undo2 : CircleStop}
              busy={cancel.isBusy}
              onClick={() => cancel.start(run.id)}
            >
              {isPending ? 'Withdraw request' : 'Cancel run'}
            </Button>
          )}
        </div>
        <RunProgress run={run} />
        {trouble}
        {isOpen && <ErrorNotice error={cancel.error} />}
        {isPending && <Pending id={run.id} mayDecide={!isMine && can('approve')} />}
        <RunError run={run} onJump={onJump} />
      </div>
      <RunTabs run={run} />
    </Card>
  );
}

function Pending({ id, mayDecide }: { id: string; mayDecide: boolean }): VNode {
  const review = mayDecide && (
    <Button small href={href('approvals', id)}>
      Review
    </Button>
  );
  return (
    <Notice tone="warning" actions={review}>
      Nothing has happened yet: a second person has to approve this first. It then goes ahead by itself, even if this
      page is closed.
    </Notice>
  );
}
