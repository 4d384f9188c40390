import { formatProblem, type Problem } from './problem.js';

/** The base of every error that the module itself raises. `code` never changes between releases. */
export abstract class FluidScriptError extends Error {
  abstract readonly code: string;

  constructor(message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

export class InvalidOptionsError extends FluidScriptError {
  readonly code = 'INVALID_OPTIONS';
}

export class ScriptLoadError extends FluidScriptError {
  readonly code = 'SCRIPT_LOAD_FAILED';

  constructor(
    summary: string,
    readonly problems: readonly Problem[],
  ) {
    super([summary, ...problems.map(formatProblem)].join('\n'));
  }
}

export class ScriptsNotReadyError extends FluidScriptError {
  readonly code = 'SCRIPTS_NOT_READY';
}

export class ScriptNotFoundError extends FluidScriptError {
  readonly code = 'SCRIPT_NOT_FOUND';
}

export class ScriptDisabledError extends FluidScriptError {
  readonly code = 'SCRIPT_DISABLED';
}

export class AccessDeniedError extends FluidScriptError {
  readonly code = 'ACCESS_DENIED';
}

/** A transaction could not begin, be joined or commit as asked, or a dry run refused a statement. */
export class TransactionError extends FluidScriptError {
  readonly code = 'TRANSACTION_FAILED';
}

export class ApprovalRequiredError extends FluidScriptError {
  readonly code = 'APPROVAL_REQUIRED';
}

export class RunNotFoundError extends FluidScriptError {
  readonly code = 'RUN_NOT_FOUND';
}

/** The run's status does not allow what was asked. */
export class RunStateError extends FluidScriptError {
  readonly code = 'WRONG_RUN_STATE';
}

/** Someone else has changed the script since it was read. */
export class EditConflictError extends FluidScriptError {
  readonly code = 'EDIT_CONFLICT';
}

export class StoreError extends FluidScriptError {
  readonly code = 'STORE_UNAVAILABLE';
}

export class BrokerError extends FluidScriptError {
  readonly code = 'BROKER_UNAVAILABLE';
}

export class InvalidScriptNameError extends FluidScriptError {
  readonly code = 'INVALID_SCRIPT_NAME';
}

export interface ParamIssue {
  param: string;
  message: string;
}

export class InvalidParamsError extends FluidScriptError {
  readonly code = 'INVALID_PARAMS';

  constructor(
    script: string,
    readonly issues: readonly ParamIssue[],
  ) {
    super(`Script "${script}" got bad parameters. ${issues.map((issue) => issue.message).join(' ')}`);
  }
}

/** A library cannot be changed: there is none to write to, or the file system refused. */
export class LibraryWriteError extends FluidScriptError {
  readonly code = 'LIBRARY_WRITE_FAILED';
}

export class ScriptTimeoutError extends FluidScriptError {
  readonly code = 'SCRIPT_TIMED_OUT';
}

export class ScriptCancelledError extends FluidScriptError {
  readonly code = 'SCRIPT_CANCELLED';
}

/** The script asked to end the process with a failure. */
export class ScriptExitError extends FluidScriptError {
  readonly code = 'SCRIPT_EXITED';
}

export class LimitExceededError extends FluidScriptError {
  readonly code = 'LIMIT_EXCEEDED';

  constructor(
    readonly limit: string,
    message: string,
  ) {
    super(message);
  }
}

export class StartupFailedError extends FluidScriptError {
  readonly code = 'STARTUP_FAILED';
}

/** The message of anything that can be thrown, even of a value that refuses to become a string. */
export function messageOf(thrown: unknown): string {
  try {
    const message = (thrown as { message?: unknown } | null | undefined)?.message;
    return typeof message === 'string' ? message : String(thrown);
  } catch {
    return 'a value that cannot be shown';
  }
}

export function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(messageOf(thrown));
}
