import { RunHalted } from '../runtime/checkpoints.js';
import type { MountedScript } from '../runtime/script.js';
import { describeError } from '../runtime/stack.js';

/** A trigger has no caller to reject to. */
export function logFailure({ slot }: MountedScript, occasion: string, error: unknown): void {
  if (error instanceof RunHalted) return;
  const [message, stack] = describeError(error);
  const text = `Failed ${occasion}: ${message}`;
  if (stack === undefined) slot.logger.error(text);
  else slot.logger.error(text, stack);
}
