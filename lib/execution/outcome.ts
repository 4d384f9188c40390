import { ScriptCancelledError } from '../common/errors.js';

export type Outcome = { succeeded: true; value: unknown } | { succeeded: false; error: unknown };

export function cancellation(name: string, why: string, cause?: unknown): ScriptCancelledError {
  return new ScriptCancelledError(`Script "${name}" was cancelled${why}.`, cause === undefined ? {} : { cause });
}
