import type { Scope } from '../database/scope.js';
import { ApprovalRequiredError, ScriptDisabledError } from '../common/errors.js';
import { calleeIdentity, type Caller } from './access.js';
import type { Origin, Execution } from './execution.js';
import type { PlacedScript } from './script.js';

/** An observer is a trigger, so it acts as the system whoever emitted its event. */
export function inheritedCaller({ trigger }: Origin, cause: Execution): Caller | undefined {
  return trigger === 'event' ? undefined : calleeIdentity(cause.caller, cause.script.security);
}

/** A schedule's timer may have been set inside a transaction, but its ticks are no part of that. */
export function inheritedScope({ trigger, parent }: Origin, ambient: Scope | undefined): Scope | undefined {
  if (trigger !== 'call' && trigger !== 'script' && trigger !== 'event') return undefined;
  return parent?.dryRun && !ambient?.changes ? parent.runTransaction?.scope : ambient;
}

export function disabledError({ name, exclusion }: PlacedScript): ScriptDisabledError {
  return new ScriptDisabledError(`Script "${name}" is disabled${exclusion ? `: ${exclusion}.` : '. Enable it first.'}`);
}

/** For a run that nobody has approved. */
export function assertNeedsNoApproval({ name, security: { approval } }: PlacedScript, isDryRun: boolean): void {
  if (approval === undefined || (isDryRun && approval.dryRun)) return;
  throw new ApprovalRequiredError(
    `Script "${name}" needs a second person's approval${isDryRun ? ', even for a dry run' : ''}. ` +
      'Ask for it over HTTP, or with ScriptService.start and a caller.',
  );
}
