import { InvalidOptionsError } from '../problems/errors.js';
import { didYouMean } from '../problems/suggest.js';

export interface RunOptions {
  /** Cancels the run. */
  signal?: AbortSignal;
  /** The limit for this run in milliseconds, in place of the script's own. `Infinity` lifts it. */
  timeout?: number;
}

const RULES: Record<keyof RunOptions, [isValid: (value: unknown) => boolean, expected: string]> = {
  signal: [(value) => typeof (value as AbortSignal | null)?.addEventListener === 'function', 'an AbortSignal'],
  timeout: [(value) => typeof value === 'number' && value > 0, 'a number of milliseconds above 0'],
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
