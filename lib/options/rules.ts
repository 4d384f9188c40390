import { InvalidOptionsError } from '../common/errors.js';
import { didYouMean } from '../common/suggest.js';
import { isRecord } from '../common/results/shapes.js';

/** Throws when the value at `path` is wrong. It never quotes the value, which may be a secret. */
export type Rule = (value: unknown, path: string) => void;

export function refuse(path: string, fault: string): never {
  const subject = path === '' ? 'The options of FluidScriptModule' : `The FluidScriptModule option \`${path}\``;
  throw new InvalidOptionsError(`${subject} ${fault}`);
}

export function must(expected: string, holds: (value: unknown) => boolean): Rule {
  return (value, path) => {
    if (!holds(value)) refuse(path, `must be ${expected}.`);
  };
}

export const isText = (value: unknown): value is string => typeof value === 'string' && value.trim() !== '';

export const text = must('a string that is not empty', isText);
export const flag = must('true or false', (value) => typeof value === 'boolean');
export const count = must('a whole number above 0', (value) => Number.isSafeInteger(value) && (value as number) > 0);

export function recordOf(rule: Rule): Rule {
  return (value, path) => {
    if (!isRecord(value)) refuse(path, 'must be an object.');
    for (const [key, item] of Object.entries(value)) rule(item, `${path}["${key}"]`);
  };
}

export function shape(rules: Record<string, Rule>, required: string[] = []): Rule {
  return (value, path) => {
    const known = Object.keys(rules);
    const pathOf = (key: string): string => (path === '' ? key : `${path}.${key}`);
    if (!isRecord(value)) refuse(path, `must be an object with the keys ${known.join(', ')}.`);
    for (const [key, item] of Object.entries(value)) {
      if (!known.includes(key))
        refuse(pathOf(key), `does not exist.${didYouMean(key, known) || ` Use ${known.join(', ')}.`}`);
      if (item !== undefined) rules[key]!(item, pathOf(key));
    }
    for (const key of required) if (value[key] === undefined) refuse(pathOf(key), 'is missing. Add it.');
  };
}

/** Drops keys set to `undefined`, so that they do not overwrite defaults when spread. */
export function defined<T extends object>(value: T | undefined): Partial<T> {
  return Object.fromEntries(Object.entries(value ?? {}).filter(([, item]) => item !== undefined)) as Partial<T>;
}
