import type { VNode } from 'preact';
import type { RunAction, RunSummary } from '../api/types.js';
import { Badge, formatDuration, StatusBadge, Time } from '../kit/index.js';
import { countOf } from '../run/run-progress.js';
import { canResume } from '../../../../store/run-status.js';
import { href } from '../shell/route.js';
import { ScriptLink, UNNAMED_EVALUATION } from './script-link.js';

export const TRIGGERS: Record<RunSummary['trigger'], string> = {
  http: 'By hand',
  schedule: 'On schedule',
  event: 'By an event',
  queue: 'By a queue',
  startup: 'At startup',
  shutdown: 'At shutdown',
  call: 'By the app',
  script: 'By a script',
  metric: 'For a metric',
};

const ACTIONS: Partial<Record<RunAction, string>> = { eval: 'Evaluation', save: 'Save', delete: 'Delete' };

export const RUNS = { route: 'runs', label: 'Runs', columns: ['Run', 'Script', 'Status', 'Started', 'Took'], row };

function row(run: RunSummary): VNode {
  return (
    <tr key={run.id}>
      <td>
        <a href={href('runs', run.id)}>
          <Time at={run.createdAt} />
        </a>
      </td>
      <td>
        <div class="row">
          {run.action === 'run' ? <ScriptLink name={run.script} /> : <span class="history-name">{run.script}</span>}
          {run.action !== 'run' && run.script !== UNNAMED_EVALUATION && <Badge>{ACTIONS[run.action]}</Badge>}
          {run.dryRun && <Badge tone="info">Dry run</Badge>}
        </div>
        {run.error && <p class="history-note muted small">{run.error.message}</p>}
      </td>
      <td>
        <StatusBadge status={run.status} />
        {canResume(run) && run.progress && <p class="muted small nowrap">{countOf(run.progress)} done</p>}
      </td>
      <td class="nowrap">
        {run.trigger === 'http' && run.caller ? `By ${run.caller.name}` : TRIGGERS[run.trigger]}
        {run.replica && <p class="muted small">on {run.replica}</p>}
      </td>
      <td class="nowrap muted">
        {run.startedAt && run.finishedAt ? formatDuration(Date.parse(run.finishedAt) - Date.parse(run.startedAt)) : '–'}
      </td>
    </tr>
  );
}
