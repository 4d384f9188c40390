import type { VNode } from 'preact';
import { STATUSES } from '../kit/index.js';
import { RunPage } from '../run/run-page.js';
import { route } from '../shell/route.js';
import { FilteredList } from './filtered-list.js';
import { PERIOD, type Filter } from './filters.js';
import { RUNS, TRIGGERS } from './runs-table.js';
import { FAILURES } from '../run/statuses.js';

const FILTERS: Filter[] = [
  { key: 'script', label: 'Script' },
  {
    key: 'status',
    label: 'Status',
    choices: {
      [FAILURES]: 'Any failure',
      ...Object.fromEntries(Object.entries(STATUSES).map(([status, [label]]) => [status, label])),
    },
  },
  { key: 'trigger', label: 'Started', choices: TRIGGERS },
  { key: 'caller', label: 'Person' },
  { key: 'dryRun', label: 'Kind', choices: { false: 'Real runs', true: 'Dry runs' } },
  ...PERIOD,
];

export function Screen(): VNode {
  const { item } = route.value;
  if (item !== undefined) return <RunPage key={item} id={item} />;
  return <FilteredList title="History" lead="What has run, newest first." list={RUNS} noun="runs" filters={FILTERS} />;
}
