import type { VNode } from 'preact';
import type { AuditEntry } from '../api/types.js';
import { FilteredList } from '../history/filtered-list.js';
import { PERIOD, type Filter } from '../history/filters.js';
import { ScriptLink, UNNAMED_EVALUATION } from '../history/script-link.js';
import { Badge, Time } from '../kit/index.js';
import { href } from '../shell/route.js';

const ACTIONS =
  'run eval cancel pause resume save delete enable disable switch request approve reject withdraw void view overflow';

const FILTERS: Filter[] = [
  { key: 'actor', label: 'Person' },
  { key: 'action', label: 'Action', choices: Object.fromEntries(ACTIONS.split(' ').map((name) => [name, name])) },
  { key: 'outcome', label: 'Outcome', choices: { allowed: 'Allowed', refused: 'Refused' } },
  { key: 'script', label: 'Script' },
  ...PERIOD,
];

const COLUMNS = ['Time', 'Person', 'Action', 'Script', 'Details'];
const ENTRIES = { route: 'audit', label: 'Audit entries', columns: COLUMNS, row };

export function Screen(): VNode {
  return (
    <FilteredList
      title="Audit"
      lead="Who did what, and what was refused."
      list={ENTRIES}
      noun="entries"
      filters={FILTERS}
    />
  );
}

function row({ id, time, actor, action, outcome, script, runId, detail }: AuditEntry): VNode {
  // What a refused request names need not exist.
  const isRefused = outcome === 'refused';
  const hasPage = !isRefused && action !== 'eval' && script !== UNNAMED_EVALUATION;
  return (
    <tr key={id}>
      <td>
        <Time at={time} />
      </td>
      <td class="nowrap">{actor ?? <span class="muted">{isRefused ? 'Not signed in' : 'On disk'}</span>}</td>
      <td class="nowrap">
        {action} {isRefused && <Badge tone="danger">Refused</Badge>}
      </td>
      <td>{script && (hasPage ? <ScriptLink name={script} /> : <span class="history-name">{script}</span>)}</td>
      <td class="history-text">
        {runId && !isRefused && <a href={href('runs', runId)}>Open run</a>} <span class="muted">{detail}</span>
      </td>
    </tr>
  );
}
