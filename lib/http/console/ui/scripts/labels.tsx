import type { VNode } from 'preact';
import type { Script, TriggerInfo, Wire } from '../api/types.js';
import { Badge } from '../kit/index.js';
import { cronWords } from '../overview/cron-words.js';

export function libraryOf({ library, overrides }: Script): string {
  if (overrides) return 'Override';
  return library === 'user' ? 'User' : 'Application';
}

export function triggerWords(trigger: Wire<TriggerInfo>): string {
  switch (trigger.kind) {
    case 'startup':
      return trigger.once ? 'At startup, once' : 'At startup';
    case 'shutdown':
      return 'At shutdown';
    case 'schedule':
      return `${cronWords(trigger.cron) ?? trigger.cron} (${trigger.zone})`;
    case 'queue':
      return `Jobs of ${trigger.queue}`;
    case 'event':
      return `On the event ${trigger.event ?? trigger.payloadType}`;
    case 'scope':
      return `When ${trigger.scope === 'session' ? 'a session' : 'the app'} ${trigger.phase === 'initialized' ? 'begins' : 'ends'}`;
  }
}

export function DraftBadge(): VNode {
  return <Badge tone="warning">Unsaved draft</Badge>;
}

export function ScriptBadges({ script, hasDraft }: { script: Script | null; hasDraft: boolean }): VNode {
  return (
    <>
      {script && <Badge>{libraryOf(script)}</Badge>}
      {script?.enabled === false && <Badge tone="warning">Disabled</Badge>}
      {hasDraft && <DraftBadge />}
    </>
  );
}
