import { CircleStop, Pause, Play, Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { path, post } from '../api/client.js';
import type { Run } from '../api/types.js';
import { useAction } from '../api/use-action.js';
import { isOwn } from '../approvals/wording.js';
import { Badge, Button, Card, ErrorNotice, Loading, Notice, StatusBadge } from '../kit/index.js';
import { href } from '../shell/route.js';
import { can, me } from '../shell/session.js';
import { RunError, type Jump } from './run-error.js';
import type { RunFollower } from './run-follower.js';
import { Elapsed, RunProgress } from './run-progress.js';
import { RunTabs } from './run-tabs.js';
import { canResume, refusesResume } from '../../../../store/run-status.js';
import './run.css';

const control = (id: string, action: string): Promise<Run> => post<Run>(path`runs/${id}/${action}`);

export function RunCard({ follower, onJump }: { follower: RunFollower; onJump?: Jump }): VNode {
  const { run, isDisconnected, refusal } = follower.view.value;
  const cancel = useAction(async (id: string) => follower.take(await control(id, 'cancel')));
  const pause = useAction(async (id: string) => follower.take(await control(id, 'pause')));
  const resume = useAction(async (id: string) => follower.reopen(await control(id, 'resume')));
  const connectionNotice = isDisconnected ? (
    <div role="status">
      <Notice tone="warning">The connection to this run was lost, which does not stop it. Reconnecting…</Notice>
    </div>
  ) : (
    refusal && <ErrorNotice error={refusal} />
  );
  if (!run) return <Card>{connectionNotice ?? <Loading />}</Card>;

  const isOpen = run.finishedAt === null;
  const isPending = run.status === 'pending-approval';
  const isStopped = canResume(run) && !refusesResume(run);
  // Unlike approval, control goes by the exact name, as it does in the app.
  const mayControl = run.caller?.name === me().name || can('edit');
  const review = !isOwn(run) && can('approve') ? { text: 'Review', href: href('approvals', run.id) } : undefined;
  const toggle = isStopped ? resume : pause;
  return (
    <Card flush>
      <div class="run-head stack">
        <div class="run-status">
          <div class="row">
            <span class="row" role="status">
              <StatusBadge status={run.status} />
            </span>
            {run.dryRun && <Badge tone="info">Dry run</Badge>}
            {run.coverage?.length === 0 && <Badge tone="warning">No database covered</Badge>}
            <Elapsed run={run} />
            {run.replica && <span class="muted small">on {run.replica}</span>}
          </div>
          {mayControl && (isOpen || isStopped) && (
            <div class="row">
              {run.resumable && !refusesResume(run) && (
                <Button small icon={isStopped ? Play : Pause} busy={toggle.isBusy} onClick={() => toggle.start(run.id)}>
                  {isStopped ? 'Resume' : 'Pause'}
                </Button>
              )}
              {isOpen && (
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
          )}
        </div>
        <RunProgress run={run} />
        {connectionNotice}
        {isOpen && <ErrorNotice error={cancel.error ?? pause.error} />}
        {isStopped && <ErrorNotice error={resume.error} />}
        {isPending && (
          <Notice tone="warning" action={review}>
            Nothing has happened yet: a second person has to approve this first. It then goes ahead by itself, even if
            this page is closed.
          </Notice>
        )}
        {run.warnings.map(({ code, message, line }) => (
          <Notice key={code} tone="warning">
            {message}
            <p class="small">
              <code>{code}</code>
              {line !== undefined && `, line ${line}`}
            </p>
          </Notice>
        ))}
        <RunError run={run} onJump={onJump} />
        {mayControl && isStopped && !isOpen && (
          <p class="muted small">
            Once the cause is put right, Resume goes on from the last checkpoint. It keeps the values and the text that
            the run began with, so a change to the script needs a new run.
          </p>
        )}
      </div>
      <RunTabs run={run} />
    </Card>
  );
}
