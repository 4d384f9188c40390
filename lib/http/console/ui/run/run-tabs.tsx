import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Run } from '../api/types.js';
import { Tabs } from '../kit/index.js';
import { ResultView } from '../result/result-view.js';
import { Changes } from './changes.js';
import { LogView } from './log-view.js';
import { Queries } from './queries.js';

type TabId = 'result' | 'log' | 'changes' | 'sql';

export function RunTabs({ run }: { run: Run }): VNode | null {
  const [chosen, choose] = useState<TabId>();
  const tabs = tabsOf(run);
  if (tabs.length === 0) return null;
  const selected = [chosen, defaultTab(run), tabs[0]!.id].find((id) => tabs.some((tab) => tab.id === id))!;
  return (
    <div class="run-tabs">
      <Tabs<TabId> label="Output" tabs={tabs} selected={selected} onSelect={choose}>
        {selected === 'result' && <ResultView run={run} />}
        {selected === 'log' && <LogView run={run} onUse={() => choose('log')} />}
        {selected === 'changes' && (
          <div class="card-body">
            <Changes
              changes={run.changes!}
              coverage={run.dryRun ? run.coverage : undefined}
              isPartial={run.dryRun && run.status !== 'succeeded'}
            />
          </div>
        )}
        {selected === 'sql' && <Queries queries={run.queries!} total={run.queryCount!} />}
      </Tabs>
    </div>
  );
}

function tabsOf(run: Run): { id: TabId; label: string; count?: number }[] {
  const isScript = run.action === 'run' || run.action === 'eval';
  const tabs = [
    { id: 'result', label: 'Result', isShown: isScript && run.status === 'succeeded' },
    { id: 'log', label: 'Log', count: run.logs.length, isShown: isScript && run.startedAt !== null },
    { id: 'changes', label: run.dryRun ? 'Changes' : 'Changes in the dry run', isShown: Boolean(run.changes) },
    { id: 'sql', label: 'SQL', count: run.queryCount, isShown: Boolean(run.queries) },
  ] as const;
  return tabs.filter(({ isShown }) => isShown);
}

function defaultTab({ status, dryRun, changes, result, logs }: Run): TabId {
  if (status !== 'succeeded') return 'log';
  const hasResult = result !== null && result !== undefined;
  // A query that was tried as a dry run is read for its result.
  if (dryRun && (changes?.length || !hasResult)) return 'changes';
  return hasResult || logs.length === 0 ? 'result' : 'log';
}
