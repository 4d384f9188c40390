import { InvalidOptionsError } from '../../common/errors.js';
import { didYouMean } from '../../common/suggest.js';

const MAX_KEY_SHOWN_LENGTH = 100;

/** One key of a body or a query. */
export interface Field<T> {
  readonly expected: string;
  /** Gives undefined for a value that does not fit. */
  read(value: unknown): T | undefined;
}

type Fields = Record<string, Field<unknown>>;
type Values<F extends Fields> = { [Key in keyof F]?: F[Key] extends Field<infer T> ? T : never };
type Reader<F extends Fields, Needed extends keyof F> = (
  input: Record<string, unknown>,
) => Values<F> & Required<Pick<Values<F>, Needed>>;

export function field<T>(expected: string, read: (value: unknown) => T | undefined): Field<T> {
  return { expected, read };
}

/** Refuses unknown keys, so that a misspelt `dryRun` cannot run for real. It never quotes a value: that may be a secret. */
export function reader<F extends Fields, Needed extends keyof F & string = never>(
  place: 'body' | 'query',
  fields: F,
  needed: Needed[] = [],
): Reader<F, Needed> {
  const known = Object.keys(fields);
  return (input) => {
    const values: Record<string, unknown> = {};
    for (const key of Object.keys(input)) {
      if (!known.includes(key)) throw unknownKey(place, key, known);
      const { expected, read } = fields[key]!;
      values[key] = read(input[key]);
      if (values[key] === undefined) throw new InvalidOptionsError(`"${key}" in the ${place} must be ${expected}.`);
    }
    const missing = needed.find((key) => values[key] === undefined);
    if (missing) throw new InvalidOptionsError(`The ${place} needs "${missing}": ${fields[missing]!.expected}.`);
    return values as ReturnType<Reader<F, Needed>>;
  };
}

function unknownKey(place: string, key: string, known: string[]): InvalidOptionsError {
  const fix =
    known.length === 0 ? ` This route takes no ${place}.` : didYouMean(key, known) || ` Use ${known.join(', ')}.`;
  const shown = JSON.stringify(key.slice(0, MAX_KEY_SHOWN_LENGTH));
  return new InvalidOptionsError(`The ${place} has the unknown key ${shown}.${fix}`);
}
