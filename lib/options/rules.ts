import { InvalidOptionsError } from '../common/errors.js';
import { isRecord } from '../common/results/shapes.js';
import { isText, must, readFields, type Field, type FieldErrors, type Fields } from '../common/validation.js';

export function refuse(path: string, fault: string): never {
  const subject = path === '' ? 'The options of FluidScriptModule' : `The FluidScriptModule option \`${path}\``;
  throw new InvalidOptionsError(`${subject} ${fault}`);
}

const ERRORS: FieldErrors = {
  unknown: (path, fix) => refuse(path, `does not exist.${fix}`),
  invalid: (path, expected) => refuse(path, `must be ${expected}.`),
};

export const text = must('a string that is not empty', isText);

export function checkOption(field: Field, value: unknown, path = ''): void {
  if (field.read(value, path) === undefined) throw ERRORS.invalid(path, field.expected);
}

type ObjectCheck = (value: Record<string, unknown>, path: string) => void;

/** An object, whose content `check` may refuse. */
export function objectRule(expected: string, check: ObjectCheck): Field {
  return {
    expected,
    read(value, path = '') {
      if (!isRecord(value)) return undefined;
      check(value, path);
      return value;
    },
  };
}

export function recordOf(field: Field): Field {
  return objectRule('an object', (value, path) => {
    for (const [key, item] of Object.entries(value)) checkOption(field, item, `${path}["${key}"]`);
  });
}

/** `checkTogether` is for what concerns more than one key. */
export function shape(fields: Fields, required: string[] = [], checkTogether?: ObjectCheck): Field {
  return objectRule(`an object with the keys ${Object.keys(fields).join(', ')}`, (value, path) => {
    readFields(value, fields, ERRORS, path);
    const missing = required.find((key) => value[key] === undefined);
    if (missing) refuse(path === '' ? missing : `${path}.${missing}`, 'is missing. Add it.');
    checkTogether?.(value, path);
  });
}

/** Drops keys set to `undefined`, so that they do not overwrite defaults when spread. */
export function defined<T extends object>(value: T | undefined): Partial<T> {
  return Object.fromEntries(Object.entries(value ?? {}).filter(([, item]) => item !== undefined)) as Partial<T>;
}
