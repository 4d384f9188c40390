import { RunHalted } from '../../execution/checkpoints.js';
import type { MountedScript } from '../../execution/script.js';
import { describeError } from '../../execution/stack.js';

/** A trigger has no caller to reject to. */
export function logFailure({ slot }: MountedScript, occasion: string, error: unknown): void {
  if (error instanceof RunHalted) return;
  const [message, stack] = describeError(error);
  const text = `Failed ${occasion}: ${message}`;
  if (stack === undefined) slot.logger.error(text);
  else slot.logger.error(text, stack);
}
