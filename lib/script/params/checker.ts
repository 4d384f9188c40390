import { attempt } from '../../common/attempt.js';
import { type Checker, CONVERTERS, passesAsItIs, REFUSED } from './convert.js';
import { readCsv } from './csv/read-csv.js';
import { fitsFormat, isWithin } from './formats.js';
import type { ParamSpec, ParamType } from './param-spec.js';

/** Matches a whole value, as Java's and HTML's patterns do. Throws a SyntaxError for a bad pattern. */
export function compilePattern(pattern: string): RegExp {
  // Unicode mode refuses harmless escapes such as `\-`.
  const alone = attempt(() => new RegExp(pattern, 'u')) ?? new RegExp(pattern);
  return new RegExp(`^(?:${alone.source})$`, alone.flags);
}

/** A bound as a number: a length, an amount or an instant. */
export function boundOf(type: ParamType, bound: number | string): number {
  return Number(type === 'Date' ? CONVERTERS.Date(bound) : bound);
}

function restrict<T>(check: Checker, accepts: (value: T) => boolean): Checker {
  return (value) => {
    const converted = check(value);
    return converted !== REFUSED && accepts(converted as T) ? converted : REFUSED;
  };
}

function restrictRange(check: Checker, { type, min, max }: ParamSpec): Checker {
  const low = min === undefined ? -Infinity : boundOf(type, min);
  const high = max === undefined ? Infinity : boundOf(type, max);
  if (type === 'string') return restrict<string>(check, ({ length }) => length >= low && length <= high);
  if (type === 'Date') return restrict<Date>(check, (date) => date.getTime() >= low && date.getTime() <= high);
  return (value) => {
    const number = check(value);
    return typeof number === 'number' && number >= low && number <= high ? number : REFUSED;
  };
}

/** Checks one value: the parameter itself, or one element when it is an array. */
export function createElementChecker(spec: ParamSpec): Checker {
  if (spec.type === 'Csv') return (value) => attempt(() => readCsv(value, spec)) ?? REFUSED;
  let check = CONVERTERS[spec.type];
  const { format } = spec;
  if (format) check = restrict<string>(check, (text) => fitsFormat(format, text) && isWithin(format, text, spec));
  // Length comes before the pattern, so that `max` bounds the text that a pattern has to search.
  else if (spec.min !== undefined || spec.max !== undefined) check = restrictRange(check, spec);
  if (spec.choices !== undefined) {
    const choices = new Set<unknown>(spec.choices);
    check = restrict(check, (value) => choices.has(value));
  }
  if (spec.pattern !== undefined) {
    const pattern = compilePattern(spec.pattern);
    check = restrict<string>(check, (text) => pattern.test(text));
  }
  return check;
}

export function createChecker(spec: ParamSpec): Checker {
  const checkElement = createElementChecker(spec);
  if (!spec.array) return checkElement;
  if (passesAsItIs(spec.type)) return (value) => (Array.isArray(value) ? value : REFUSED);
  return (value) => {
    if (!Array.isArray(value)) return REFUSED;
    const elements = [...value].map((element) => checkElement(element));
    return elements.includes(REFUSED) ? REFUSED : elements;
  };
}
