import type { VNode } from 'preact';
import { ScriptLink } from '../history/script-link.js';
import { Item, ListCard } from './list-card.js';
import type { LoadProblem } from './status.js';

export function ProblemsCard({ problems }: { problems: LoadProblem[] }): VNode {
  return (
    <ListCard title="Load problems">
      {problems.map(({ file, line, column, message, sourceLine, script }, index) => (
        <Item
          key={index}
          name={<strong class="mono">{`${file}:${line}:${column}`}</strong>}
          state={
            script && (
              <span class="muted small">
                The last good version of <ScriptLink name={script} /> stays in use
              </span>
            )
          }
        >
          <p>{message}</p>
          {sourceLine && <pre class="overview-line">{sourceLine}</pre>}
        </Item>
      ))}
    </ListCard>
  );
}
