import type { ScopeTrigger } from '../../script/header/header.js';
import type { Pipeline } from '../../execution/pipeline.js';
import { isEnabled, type MountedScript } from '../../execution/script.js';
import { logFailure } from './log-failure.js';

export type ScopeEvent = `${ScopeTrigger['scope']}.${ScopeTrigger['phase']}`;

/** The annotations with which a script observes the event. A disabled script has none. */
export function scopeTriggers(script: MountedScript | undefined, event: ScopeEvent): ScopeTrigger[] {
  if (!script || !isEnabled(script)) return [];
  return script.header.triggers.filter(
    (trigger): trigger is ScopeTrigger => trigger.kind === 'scope' && `${trigger.scope}.${trigger.phase}` === event,
  );
}

/** Runs the script once, if it observes the event. Never rejects. */
export async function deliverScopeEvent(
  pipeline: Pipeline,
  script: MountedScript | undefined,
  event: ScopeEvent,
  makePayload: () => object,
): Promise<void> {
  const triggers = scopeTriggers(script, event);
  if (!script || triggers.length === 0) return;
  try {
    const params = triggers.flatMap(({ payload }) => (payload ? [[payload.name, makePayload()]] : []));
    await pipeline.run(script, Object.fromEntries(params), undefined, { trigger: 'event', event });
  } catch (error) {
    logFailure(script, `on the event ${event}`, error);
  }
}
