import { InvalidOptionsError } from '../common/errors.js';
import { callerOf, type Caller } from '../execution/access.js';
import type { Checkpoint } from '../execution/checkpoints.js';
import type { Pipeline } from '../execution/pipeline.js';
import type { InheritedContext } from '../execution/execution.js';
import { checkRunOptions, type RunOptions } from '../execution/run-options.js';
import type { MountedScript } from '../execution/script.js';
import type { RequestKey } from '../store/records.js';

/** A run to be made in the background. */
export interface RunRequest {
  script: MountedScript;
  params: unknown;
  /** Undefined for the system. */
  caller: Caller | undefined;
  dryRun: boolean;
  /** Keeps the SQL that the run issues. */
  traceSql?: boolean;
  reason?: string;
  httpRequest?: unknown;
  /** Set for an evaluation. */
  source?: string;
  /** Set when the one who asked does not wait for it, so that another replica may take it. */
  isDetached?: boolean;
  /** Set for a run that another process has begun or given away. */
  moved?: { resumeFrom: Checkpoint | undefined };
  /** Set by `ScriptService.start`. */
  fromCode?: { options: RunOptions; inherited: InheritedContext };
}

/** A run that a person has asked for. */
export interface UserRunRequest extends RunRequest {
  caller: Caller;
  /** Stored with the run, which is refused if another has it. */
  key?: RequestKey;
}

/** The caller and the dry run of the calling code pass to the run. Its transaction does not. */
export function runRequestOf(
  script: MountedScript,
  params: unknown,
  given: RunOptions,
  pipeline: Pipeline,
): RunRequest {
  checkRunOptions(given);
  const options = { ...given };
  if (options.transaction) {
    throw new InvalidOptionsError('A run in the background would outlast the given "transaction". Use run() instead.');
  }
  const { dryRun, ...inherited } = pipeline.inheritedContext();
  return {
    script,
    // The calling code may fill the same object for its next call before this run begins.
    params: Object.prototype.toString.call(params) === '[object Object]' ? { ...(params as object) } : params,
    caller: options.caller ? callerOf(options.caller) : inherited.caller,
    dryRun: dryRun || options.dryRun === true,
    isDetached: true,
    fromCode: { options, inherited },
  };
}

/** Whether the caller, and not a script on their behalf, picked the script. */
export function isDirectCall({ fromCode, moved }: RunRequest): boolean {
  return !moved && (fromCode === undefined || fromCode.options.caller !== undefined);
}

/** Whether the run needs something that only this process has. */
export function mustRunLocally({ script, httpRequest, traceSql, fromCode }: RunRequest): boolean {
  const { signal, timeout, onChanges } = fromCode?.options ?? {};
  const mayReadRequest =
    httpRequest !== undefined && script.program.parts.bindings.some(({ kind }) => kind === 'per-run');
  return Boolean(mayReadRequest || traceSql || signal || timeout || onChanges || fromCode?.inherited.isQuiet);
}
