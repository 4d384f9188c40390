import type { ComponentChildren, VNode } from 'preact';
import { UNFINISHED } from '../run/statuses.js';
import { get } from '../api/client.js';
import type { Page, RunSummary } from '../api/types.js';
import { useLoad, type Loaded } from '../api/use-load.js';
import { Await, Badge, Card, Empty, StatusBadge, Time } from '../kit/index.js';
import { href, route } from '../shell/route.js';
import { me } from '../shell/session.js';

const REFRESH_MS = 5000;

/** An evaluation can give itself any script's name, so only true runs count. */
export function useRuns(query: Record<string, string | number>): Loaded<RunSummary[]> {
  const load = async (signal: AbortSignal): Promise<RunSummary[]> =>
    (await get<Page<RunSummary>>('runs', { query, signal })).items.filter(({ action }) => action === 'run');
  return useLoad(load, [query], REFRESH_MS);
}

/** The way back to a run after its tab was closed. */
export function OpenRuns(): VNode | null {
  const { data: runs } = useRuns({ status: UNFINISHED, caller: me().name });
  if (!runs?.length) return null;
  const title = 'Your unfinished runs';
  return (
    <Card title={title} flush>
      <ul class="tasks-rows divided" aria-label={title}>
        {runs.map((run) => (
          <RunRow key={run.id} run={run} title={run.script}>
            <Time at={run.createdAt} />
          </RunRow>
        ))}
      </ul>
    </Card>
  );
}

export function RecentRuns({ script, runs }: { script: string; runs: Loaded<RunSummary[]> }): VNode {
  return (
    <Card title="Recent runs" actions={<a href={href('runs', undefined, { script })}>All runs</a>} flush>
      <Await of={runs}>
        {(items) =>
          items.length === 0 ? (
            <Empty title="No runs yet" />
          ) : (
            <ul class="tasks-rows divided" aria-label="Recent runs">
              {items.map((run) => (
                <RunRow key={run.id} run={run} title={<Time at={run.createdAt} />}>
                  By {run.caller?.name ?? 'the app'}
                </RunRow>
              ))}
            </ul>
          )
        }
      </Await>
    </Card>
  );
}

function RunRow(props: { run: RunSummary; title: ComponentChildren; children: ComponentChildren }): VNode {
  const { id, script, dryRun, status } = props.run;
  return (
    <li>
      <div>
        <a href={href('tasks', script, { run: id })} aria-current={id === route.value.query.run}>
          {props.title}
        </a>
        <div class="row muted small">
          {props.children}
          {dryRun && <Badge>Dry run</Badge>}
        </div>
      </div>
      <StatusBadge status={status} />
    </li>
  );
}
