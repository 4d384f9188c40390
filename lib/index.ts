export { FluidScriptModule } from './fluid-script.module.js';
export { bearerTokens } from './http/access/bearer-tokens.js';
export { getScriptToken, InjectScript, type ScriptFunction } from './inject-script.js';
export type { Authenticator, HttpOptions } from './options/http-option.js';
export type { FluidScriptAsyncOptions, FluidScriptOptions } from './options/options.js';
export type { Change } from './database/change-log.js';
export {
  AccessDeniedError,
  ApprovalRequiredError,
  BrokerError,
  EditConflictError,
  FluidScriptError,
  InvalidOptionsError,
  InvalidParamsError,
  InvalidScriptNameError,
  LibraryWriteError,
  LimitExceededError,
  RunNotFoundError,
  RunStateError,
  ScriptCancelledError,
  ScriptDisabledError,
  ScriptExitError,
  ScriptLoadError,
  ScriptNotFoundError,
  ScriptsNotReadyError,
  ScriptTimeoutError,
  StartupFailedError,
  StoreError,
  TransactionError,
} from './common/errors.js';
export type { Problem } from './common/problem.js';
export type { Caller } from './execution/access.js';
export { isDryRun, outsideRun } from './execution/current-run.js';
export type { Invocation, ScriptInterceptor } from './execution/interceptors.js';
export type { RunOptions } from './execution/run-options.js';
export type { ScriptInfo } from './execution/script-info.js';
export { ScriptService } from './script.service.js';
export type { Run } from './store/records.js';
export type { RunStatus } from './store/run-status.js';
