import type { VNode } from 'preact';
import { ScriptLink } from '../history/script-link.js';
import { Badge, formatDuration, type Tone } from '../kit/index.js';
import { Item, ListCard } from './list-card.js';
import { sentence, type StartupStep } from './status.js';

const OUTCOMES: Record<StartupStep['outcome'], [label: string, tone: Tone]> = {
  succeeded: ['Succeeded', 'success'],
  failed: ['Failed', 'danger'],
  'done-before': ['Skipped: done once', 'info'],
  off: ['Off', 'neutral'],
  'not-run': ['Not run', 'neutral'],
};

export function StartupCard({ steps }: { steps: StartupStep[] }): VNode {
  return (
    <ListCard title="Startup sequence" empty="No script has @Startup.">
      {steps.map(({ script, outcome, ms, detail }, index) => (
        <Item
          key={script}
          name={
            <>
              <span class="overview-step">{index + 1}</span> <ScriptLink name={script} />
            </>
          }
          state={
            <>
              {ms !== undefined && <span class="muted small">{formatDuration(ms)}</span>}
              <Badge tone={OUTCOMES[outcome][1]}>{OUTCOMES[outcome][0]}</Badge>
            </>
          }
        >
          {detail && <p class="muted">{outcome === 'failed' ? detail : sentence(detail)}</p>}
        </Item>
      ))}
    </ListCard>
  );
}
