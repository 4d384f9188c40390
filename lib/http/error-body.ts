import { HttpException, HttpStatus } from '@nestjs/common';
import type { Integer } from '../common/json-types.js';
import { FluidScriptError, InvalidParamsError, LimitExceededError, ScriptLoadError } from '../common/errors.js';
import type { ParamIssue } from '../common/errors.js';
import type { Problem } from '../common/problem.js';

export interface ErrorBody {
  statusCode: Integer;
  code: string;
  message: string;
  issues?: readonly ParamIssue[];
  problems?: readonly Problem[];
}

const STATUSES: Record<string, number> = {
  INVALID_OPTIONS: 400,
  INVALID_PARAMS: 400,
  INVALID_SCRIPT_NAME: 400,
  SCRIPT_LOAD_FAILED: 400,
  ACCESS_DENIED: 403,
  APPROVAL_REQUIRED: 403,
  SCRIPT_NOT_FOUND: 404,
  RUN_NOT_FOUND: 404,
  SCRIPT_DISABLED: 409,
  WRONG_RUN_STATE: 409,
  LIBRARY_WRITE_FAILED: 409,
  EDIT_CONFLICT: 412,
  LIMIT_EXCEEDED: 429,
  SCRIPTS_NOT_READY: 503,
  SCRIPT_CANCELLED: 503,
  STORE_UNAVAILABLE: 503,
  BROKER_UNAVAILABLE: 503,
};

/** Undefined for an error that was not written for callers to read. */
export function errorBody(error: unknown): ErrorBody | undefined {
  if (error instanceof HttpException) return exceptionBody(error);
  if (!(error instanceof FluidScriptError)) return undefined;
  const { code, message } = error;
  const statusCode = error instanceof LimitExceededError && error.limit.endsWith('Bytes') ? 413 : STATUSES[code];
  if (statusCode === undefined) return undefined;
  const issues = error instanceof InvalidParamsError ? error.issues : undefined;
  const problems = error instanceof ScriptLoadError ? error.problems : undefined;
  return { statusCode, code, message, issues, problems };
}

function exceptionBody(error: HttpException): ErrorBody {
  const statusCode = error.getStatus();
  const { code } = Object(error.getResponse()) as { code?: unknown };
  const fallback = HttpStatus[statusCode] ?? 'HTTP_ERROR';
  return { statusCode, code: typeof code === 'string' ? code : fallback, message: error.message };
}
