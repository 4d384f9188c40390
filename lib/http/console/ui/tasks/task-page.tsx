import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { isFinal } from '../../../../store/run-status.js';
import { path } from '../api/client.js';
import type { Script } from '../api/types.js';
import { useGet } from '../api/use-load.js';
import { Await, Notice, Page } from '../kit/index.js';
import { RunPanel } from '../run/run-panel.js';
import { href, route, setQuery } from '../shell/route.js';
import { RecentRuns, useRuns } from './run-lists.js';
import { TaskForm } from './task-form.js';
import { Traits } from './traits.js';
import { useDryRun } from './use-dry-run.js';

const REFRESH_MS = 15_000;
const RECENT_RUNS = 5;

export function TaskPage({ name }: { name: string }): VNode {
  const loaded = useGet<Script>(path`scripts/${name}`, REFRESH_MS);
  const script = loaded.data;
  return (
    <Page
      title={script?.name ?? name}
      lead={script?.description}
      badges={script && <Traits script={script} />}
      back={{ href: href('tasks'), label: 'All tasks' }}
    >
      <Await of={loaded}>{(data) => <Task script={data} reloadScript={loaded.reload} />}</Await>
    </Page>
  );
}

function Task({ script, reloadScript }: { script: Script; reloadScript(): void }): VNode {
  const shownId = route.value.query.run;
  const runs = useRuns({ script: script.name, limit: RECENT_RUNS });
  const dryRun = useDryRun(script);
  const unfinished = runs.data?.find((run) => !isFinal(run.status) && run.id !== shownId);
  const panel = useRef<HTMLDivElement>(null);
  useEffect(() => panel.current?.scrollIntoView({ block: 'nearest' }), [shownId]);

  return (
    <>
      {unfinished && (
        <Notice tone="info" action={{ text: 'Show it', href: href('tasks', script.name, { run: unfinished.id }) }}>
          A run of this task {unfinished.status === 'pending-approval' ? 'is waiting for approval' : 'is still going'}.
        </Notice>
      )}
      <div class="tasks-layout">
        <div class="stack">
          <TaskForm
            script={script}
            dryRun={dryRun}
            reloadScript={reloadScript}
            onStarted={({ id }) => {
              setQuery({ run: id });
              runs.reload();
            }}
          />
          {shownId && (
            <div ref={panel} class="tasks-run">
              <RunPanel
                key={shownId}
                id={shownId}
                onEnd={() => {
                  runs.reload();
                  dryRun.reload();
                }}
              />
            </div>
          )}
        </div>
        <RecentRuns script={script.name} runs={runs} />
      </div>
    </>
  );
}
