import { didYouMean } from './suggest.js';

/** What one key of an object of options, a body or a query may hold. */
export interface Field<T = unknown> {
  /** Ends the sentence "It must be …". */
  readonly expected: string;
  /** Gives undefined for a value that does not fit. A field with keys of its own names them after `path`. */
  read(value: unknown, path?: string): T | undefined;
}

export type Fields = Record<string, Field>;

export type FieldValues<F extends Fields> = { [Key in keyof F]?: F[Key] extends Field<infer T> ? T : never };

/** Each user of `readFields` words its own errors. None is given the value, which may be a secret. */
export interface FieldErrors {
  unknown(path: string, fix: string): Error;
  invalid(path: string, expected: string): Error;
}

/** A field that takes its value as it is. */
export function must<T = unknown>(expected: string, holds: (value: unknown) => boolean): Field<T> {
  return { expected, read: (value) => (holds(value) ? (value as T) : undefined) };
}

export const flag = must<boolean>('true or false', (value) => typeof value === 'boolean');

export const isText = (value: unknown): value is string => typeof value === 'string' && value.trim() !== '';

/** Refuses unknown keys, so that a misspelt `dryRun` cannot run for real. A known key may be set to undefined. */
export function readFields<F extends Fields>(input: object, fields: F, errors: FieldErrors, path = ''): FieldValues<F> {
  const values: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(input)) {
    const keyPath = path === '' ? key : `${path}.${key}`;
    if (!Object.hasOwn(fields, key)) {
      const known = Object.keys(fields);
      throw errors.unknown(keyPath, didYouMean(key, known) || ` Use ${known.join(', ')}.`);
    }
    if (value === undefined) continue;
    values[key] = fields[key]!.read(value, keyPath);
    if (values[key] === undefined) throw errors.invalid(keyPath, fields[key]!.expected);
  }
  return values as FieldValues<F>;
}
