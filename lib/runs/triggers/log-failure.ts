import { RunHalted } from '../../execution/checkpoints.js';
import type { MountedScript } from '../../execution/script.js';
import { describeError } from '../../execution/stack.js';

/** A trigger has no caller to reject to. */
export function logFailure({ state }: MountedScript, occasion: string, error: unknown): void {
  if (error instanceof RunHalted) return;
  const [message, stack] = describeError(error);
  const text = `Failed ${occasion}: ${message}`;
  if (stack === undefined) state.logger.error(text);
  else state.logger.error(text, stack);
}
