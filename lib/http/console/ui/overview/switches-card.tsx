import { Lock } from 'lucide-preact';
import type { VNode } from 'preact';
import { path, send } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import { ScriptLink } from '../history/script-link.js';
import { Badge, ErrorNotice, toast } from '../kit/index.js';
import { can } from '../shell/session.js';
import { Item, ListCard } from './list-card.js';
import { sentence, type SwitchStatus } from './status.js';

export function SwitchesCard({ switches, onSwitch }: { switches: SwitchStatus[]; onSwitch(): void }): VNode {
  return (
    <ListCard title="Switches" empty="The app has no scripts yet.">
      {switches.map((status) => (
        <Switch key={status.script} status={status} onSwitch={onSwitch} />
      ))}
    </ListCard>
  );
}

function Switch({ status, onSwitch }: { status: SwitchStatus; onSwitch(): void }): VNode {
  const { script, description, enabled, locked, off } = status;
  const toggle = useAction(async () => {
    await send('PATCH', path`scripts/${script}`, { body: { enabled: !enabled } });
    toast(`${script} is ${enabled ? 'off' : 'on'}`);
    onSwitch();
  });
  const control = can('edit') ? (
    <button
      type="button"
      class="overview-switch"
      role="switch"
      aria-label={script}
      aria-checked={enabled}
      aria-busy={toggle.isBusy}
      disabled={locked}
      onClick={() => toggle.start()}
    />
  ) : (
    <Badge tone={enabled ? 'success' : 'neutral'}>{enabled ? 'On' : 'Off'}</Badge>
  );
  const name = (
    <>
      <ScriptLink name={script} /> <span class="overview-about muted">{description}</span>
    </>
  );
  return (
    <Item name={name} state={control}>
      {off && (
        <p class="overview-reason muted small">
          {locked && <Lock />}
          {locked ? `Locked: ${off}.` : sentence(off)}
        </p>
      )}
      <ErrorNotice error={toggle.error} />
    </Item>
  );
}
