import { ListChecks } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { RunAction, Run } from '../api/types.js';
import { CodeEditor } from '../editor/lazy.js';
import type { Position } from '../editor/props.js';
import { CopyLink } from '../history/copy-link.js';
import { TRIGGERS } from '../history/runs-table.js';
import { Button, Card, Page, Time } from '../kit/index.js';
import { go, href } from '../shell/route.js';
import { can } from '../shell/session.js';
import { Facts, ParamsList } from './params-list.js';
import { RunCard } from './run-card.js';
import type { Jump } from './run-error.js';
import { useFollower } from './run-follower.js';

const TITLES: Record<RunAction, string> = { run: 'Run', eval: 'Evaluation', save: 'Saving', delete: 'Deletion' };
const SHORT_REVISION = 12;

export function RunPage({ id }: { id: string }): VNode {
  const follower = useFollower(id);
  const [jumpTo, setJumpTo] = useState<Position>();
  const { run } = follower.view.value;
  const hasScript = run?.action === 'run' && can('view');

  let onJump: Jump | undefined;
  if (run?.source) onJump = (line, column) => setJumpTo({ line, column });
  else if (hasScript && can('edit', 'approve'))
    onJump = (line, column) => go(href('scripts', run.script, { line, column }));

  const actions = run && (
    <>
      {hasScript && (
        <Button icon={ListChecks} href={href('tasks', run.script)}>
          Open task
        </Button>
      )}
      <CopyLink />
    </>
  );
  const back = can('view', 'edit', 'approve') ? { href: href('runs'), label: 'History' } : undefined;
  return (
    <Page title={titleOf(run)} back={back} actions={actions}>
      <RunCard key={id} follower={follower} onJump={onJump} />
      {run && (
        <div class="run-about">
          <Card title="Details">
            <Facts facts={factsOf(run)} />
          </Card>
          <Card title="Parameters">
            <ParamsList params={run.params} />
          </Card>
        </div>
      )}
      {run?.source && (
        <Card title="Source" flush>
          <CodeEditor label="Source" value={run.source} readOnly jumpTo={jumpTo} />
        </Card>
      )}
    </Page>
  );
}

function titleOf(run: Run | undefined): string {
  if (!run) return TITLES.run;
  return run.action === 'eval' ? TITLES.eval : `${TITLES[run.action]} of ${run.script}`;
}

function factsOf(run: Run): [name: string, value: ComponentChildren][] {
  return [
    ['Who', run.caller?.name ?? 'The app itself'],
    ['How', TRIGGERS[run.trigger]],
    ['Reason', run.reason],
    ['Approved by', run.approvedBy],
    ['Requested', (run.approvedBy || !run.startedAt) && <Time at={run.createdAt} />],
    ['Started', run.startedAt && <Time at={run.startedAt} />],
    ['Ended', run.finishedAt && <Time at={run.finishedAt} />],
    ['Revision', run.revision && <code title={run.revision}>{run.revision.slice(0, SHORT_REVISION)}</code>],
  ];
}
