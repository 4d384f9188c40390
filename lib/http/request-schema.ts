import { InvalidOptionsError } from '../common/errors.js';
import { readFields, type Field, type FieldErrors, type FieldValues } from '../common/validation.js';
import { objectOf, type ObjectSchema, type Schema } from './openapi/schema-parts.js';

const MAX_KEY_SHOWN_LENGTH = 100;

/** One key of a body or a query: how it is read, and what the OpenAPI document says of it. */
export interface RequestField<T = unknown> extends Field<T> {
  readonly schema: Schema;
}

type RequestFields = Record<string, RequestField>;

export interface RequestSchema<T = unknown> {
  readonly place: 'body' | 'query';
  readonly schema: ObjectSchema;
  read(input: object): T;
}

/** What a handler gets for a `RequestSchema`. */
export type Parsed<S extends RequestSchema> = ReturnType<S['read']>;

export function requestSchema<F extends RequestFields, Needed extends keyof F & string = never>(
  place: 'body' | 'query',
  fields: F,
  needed: Needed[] = [],
): RequestSchema<FieldValues<F> & Required<Pick<FieldValues<F>, Needed>>> {
  const keys = Object.keys(fields);
  const schemasOf = (some: string[]): Record<string, Schema> =>
    Object.fromEntries(some.map((key) => [key, fields[key]!.schema]));
  const errors: FieldErrors = {
    unknown(key, fix) {
      const shown = JSON.stringify(key.slice(0, MAX_KEY_SHOWN_LENGTH));
      const hint = keys.length === 0 ? ` This route takes no ${place}.` : fix;
      return new InvalidOptionsError(`The ${place} has the unknown key ${shown}.${hint}`);
    },
    invalid: (key, expected) => new InvalidOptionsError(`"${key}" in the ${place} must be ${expected}.`),
  };
  return {
    place,
    schema: objectOf(schemasOf(needed), schemasOf(keys)),
    read(input) {
      const values = readFields(input, fields, errors);
      const missing = needed.find((key) => values[key] === undefined);
      if (missing) throw new InvalidOptionsError(`The ${place} needs "${missing}": ${fields[missing]!.expected}.`);
      return values as FieldValues<F> & Required<Pick<FieldValues<F>, Needed>>;
    },
  };
}
