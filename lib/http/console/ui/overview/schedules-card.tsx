import type { VNode } from 'preact';
import { ScriptLink } from '../history/script-link.js';
import { Badge, Time } from '../kit/index.js';
import { cronWords } from './cron-words.js';
import { Item, ListCard } from './list-card.js';
import { sentence, type ScheduleStatus } from './status.js';

export function SchedulesCard({ schedules }: { schedules: ScheduleStatus[] }): VNode {
  return (
    <ListCard title="Schedules" empty="No script has @Schedule.">
      {schedules.map(({ script, cron, zone, next, skippedTicks, off }, index) => (
        <Item
          key={index}
          name={<ScriptLink name={script} />}
          state={
            <>
              {skippedTicks > 0 && (
                <Badge tone="warning" title="The run before was still going, or the app was down or stalled">
                  {skippedTicks.toLocaleString()} skipped
                </Badge>
              )}
              {off && <Badge>Off</Badge>}
            </>
          }
        >
          <p title={cron}>
            {cronWords(cron) ?? <code>{cron}</code>} <span class="muted">({zone})</span>
          </p>
          {off && <p class="muted">{sentence(off)}</p>}
          {next.length > 0 && (
            <p class="overview-next muted small">
              <span>Next, in your time:</span>
              <span>
                {next.map((time) => (
                  <Time key={time} at={time} />
                ))}
              </span>
            </p>
          )}
        </Item>
      ))}
    </ListCard>
  );
}
