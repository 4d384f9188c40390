import type { EntityManager, QueryRunner } from 'typeorm';
import type { Change } from '../database/change-log.js';
import { InvalidOptionsError } from '../common/errors.js';
import { didYouMean } from '../common/suggest.js';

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

const RULES: Record<keyof RunOptions, [isValid: (value: unknown) => boolean, expected: string]> = {
  caller: [isCaller, '{ name, roles }, with a name that is not empty and a list of strings'],
  dryRun: [(value) => typeof value === 'boolean', 'true or false'],
  onChanges: [(value) => typeof value === 'function', 'a function'],
  request: [(value) => typeof value === 'object' && value !== null, 'an object, such as what @Req() gives'],
  signal: [(value) => typeof (value as AbortSignal | null)?.addEventListener === 'function', 'an AbortSignal'],
  timeout: [(value) => typeof value === 'number' && value > 0, 'a number of milliseconds above 0'],
  transaction: [
    (value) => typeof (value as QueryRunner | null)?.query === 'function',
    'an EntityManager or a QueryRunner',
  ],
};

export function checkRunOptions(options: RunOptions): void {
  for (const [name, value] of Object.entries(options ?? {})) {
    const known = Object.keys(RULES);
    if (!known.includes(name)) {
      const fix = didYouMean(name, known) || ` Use ${known.join(', ')}.`;
      throw new InvalidOptionsError(`A run has no option "${name}".${fix}`);
    }
    const [isValid, expected] = RULES[name as keyof RunOptions];
    if (value !== undefined && !isValid(value)) {
      throw new InvalidOptionsError(`The run option "${name}" must be ${expected}.`);
    }
  }
}
