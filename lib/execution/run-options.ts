// oxlint-disable-next-line no-restricted-imports -- the public type of the option `transaction`
import type { EntityManager, QueryRunner } from 'typeorm';
import type { Change } from '../database/change-log.js';
import { InvalidOptionsError } from '../common/errors.js';
import { flag, must, readFields, type Field, type FieldErrors } from '../common/validation.js';

export interface RunOptions {
  /** Who asks. Without it, the caller of the run that led to this call, or else the system. */
  caller?: { name: string; roles?: readonly string[] };
  /** Rolls back whatever the run writes to the app's databases. */
  dryRun?: boolean;
  /** Gets what a dry run wrote, once, before the promise settles. */
  onChanges?: (changes: Change[]) => void;
  /** The request for request-scoped and durable providers. The app's `ContextIdStrategy` applies. */
  request?: object;
  /** Cancels the run. */
  signal?: AbortSignal;
  /** The limit for this run in milliseconds, in place of the script's own. `Infinity` lifts it. */
  timeout?: number;
  /** The app's open transaction. The run joins it, and never commits it. */
  transaction?: EntityManager | QueryRunner;
}

function isCaller(value: unknown): value is NonNullable<RunOptions['caller']> {
  const { name, roles = [] } = (value ?? {}) as { name?: unknown; roles?: unknown };
  const hasRoles = Array.isArray(roles) && roles.every((role) => typeof role === 'string');
  return typeof name === 'string' && name.trim() !== '' && hasRoles;
}

const FIELDS: Record<keyof RunOptions, Field> = {
  caller: must('{ name, roles }, with a name that is not empty and a list of strings', isCaller),
  dryRun: flag,
  onChanges: must('a function', (value) => typeof value === 'function'),
  request: must('an object, such as what @Req() gives', (value) => typeof value === 'object' && value !== null),
  signal: must('an AbortSignal', (value) => typeof Object(value).addEventListener === 'function'),
  timeout: must('a number of milliseconds above 0', (value) => typeof value === 'number' && value > 0),
  transaction: must('an EntityManager or a QueryRunner', (value) => typeof Object(value).query === 'function'),
};

const ERRORS: FieldErrors = {
  unknown: (name, fix) => new InvalidOptionsError(`A run has no option "${name}".${fix}`),
  invalid: (name, expected) => new InvalidOptionsError(`The run option "${name}" must be ${expected}.`),
};

export function checkRunOptions(options: RunOptions): void {
  readFields(options ?? {}, FIELDS, ERRORS);
}
