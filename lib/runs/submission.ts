import { callerOf, type Caller } from '../runtime/access.js';
import type { Pipeline } from '../runtime/pipeline.js';
import type { Heritage } from '../runtime/run.js';
import { checkRunOptions, type RunOptions } from '../runtime/run-options.js';
import type { MountedScript } from '../runtime/script.js';

/** A run to be made in the background. */
export interface Order {
  script: MountedScript;
  params: unknown;
  /** Undefined for the system. */
  caller: Caller | undefined;
  dryRun: boolean;
  /** Keeps the SQL that the run issues. */
  traceSql?: boolean;
  reason?: string;
  request?: unknown;
  /** Set for an evaluation. */
  source?: string;
  /** Set by `ScriptService.start`. */
  fromCode?: { options: RunOptions; heritage: Heritage };
}

/** An order that a person has given. */
export interface Submission extends Order {
  caller: Caller;
}

/** The caller and the dry run of the calling code pass to the run. Its transaction does not. */
export function submissionOf(script: MountedScript, params: unknown, given: RunOptions, pipeline: Pipeline): Order {
  checkRunOptions(given);
  const options = { ...given };
  const { dryRun, ...heritage } = pipeline.heritage();
  return {
    script,
    // The calling code may fill the same object for its next call before this run begins.
    params: Object.prototype.toString.call(params) === '[object Object]' ? { ...(params as object) } : params,
    caller: options.caller ? callerOf(options.caller) : heritage.caller,
    dryRun: dryRun || options.dryRun === true,
    fromCode: { options, heritage },
  };
}

/** Whether the caller, and not a script on their behalf, picked the script. */
export function isByHand({ fromCode }: Order): boolean {
  return fromCode === undefined || fromCode.options.caller !== undefined;
}
