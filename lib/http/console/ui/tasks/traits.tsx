import type { VNode } from 'preact';
import type { Script } from '../api/types.js';
import { Badge } from '../kit/index.js';

export function runsByItself({ triggers, metric }: Script): boolean {
  return triggers.length > 0 || metric !== undefined;
}

export function needsApproval({ security: { approval } }: Script, dryRun: boolean): boolean {
  return approval !== undefined && !(dryRun && approval.dryRun);
}

/** Why the caller cannot run the script now. */
export function cannotRunReason({ enabled, disabledReason, security, allowed }: Script): string | undefined {
  if (!enabled) return `Disabled: ${disabledReason}.`;
  if (security.access === 'deny-all') return 'Nobody may run it: it is marked @DenyAll.';
  return allowed ? undefined : 'Your roles do not let you run it.';
}

export function Traits({ script }: { script: Script }): VNode {
  return (
    <>
      {!script.enabled && <Badge tone="warning">Disabled</Badge>}
      {needsApproval(script, false) && <Badge tone="info">Needs approval</Badge>}
      {runsByItself(script) && <Badge tone="info">Runs by itself</Badge>}
      {script.tags.map((tag) => (
        <span key={tag} class="tasks-trait">
          <Badge>{tag}</Badge>
        </span>
      ))}
    </>
  );
}
