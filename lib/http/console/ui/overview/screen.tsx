import type { VNode } from 'preact';
import { get } from '../api/client.js';
import type { Page as ListPage, RunSummary } from '../api/types.js';
import { useGet, useLoad } from '../api/use-load.js';
import { REFRESH_MS } from '../history/paged-list.js';
import { FAILURES } from '../run/statuses.js';
import { Await, Page } from '../kit/index.js';
import { ClusterCards } from './cluster-cards.js';
import { Counts } from './counts.js';
import { FailuresCard } from './failures-card.js';
import { MetricsCard } from './metrics-card.js';
import { ProblemsCard } from './problems-card.js';
import { SchedulesCard } from './schedules-card.js';
import { StartupCard } from './startup-card.js';
import type { Status } from './status.js';
import { SwitchesCard } from './switches-card.js';
import './overview.css';

const DAY_MS = 86_400_000;

export function Screen(): VNode {
  const status = useGet<Status>('status', REFRESH_MS);
  const failures = useLoad(recentFailures, [], REFRESH_MS);
  const requests = useGet<ListPage<RunSummary>>('runs', REFRESH_MS, { status: 'pending-approval' });
  return (
    <Page title="Overview" lead="How the app's scripts are doing right now.">
      <Await of={status}>
        {(data) => (
          <>
            <Counts status={data} failures={failures.data} requests={requests.data} />
            {data.problems.length > 0 && <ProblemsCard problems={data.problems} />}
            <div class="overview-cards">
              <FailuresCard failures={failures} />
              <StartupCard steps={data.startup} />
              <SchedulesCard schedules={data.schedules} />
              <MetricsCard metrics={data.metrics} />
              <ClusterCards />
            </div>
            <SwitchesCard switches={data.switches} onSwitch={status.reload} />
          </>
        )}
      </Await>
    </Page>
  );
}

function recentFailures(signal: AbortSignal): Promise<ListPage<RunSummary>> {
  const since = new Date(Date.now() - DAY_MS).toJSON();
  return get('runs', { query: { status: FAILURES, dryRun: false, since }, signal });
}
