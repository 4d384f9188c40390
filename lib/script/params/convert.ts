import type { ParamType } from './param-spec.js';
import { isRounded } from './rounding.js';

/** Stands in for a value that does not fit. Why it does not is worked out later, off the hot path. */
export const REFUSED: unique symbol = Symbol('refused');

/** Gives the value that the script should see, or `REFUSED`. */
export type Checker = (value: unknown) => unknown;

const NUMBER_TEXT = /^-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const DATE_TEXT = /^(\d{4}-\d\d-\d\d)(?:T((?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d{1,3}0{0,6})?)?)(Z|[+-]\d\d:\d\d)?)?$/;

function numberOf(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && NUMBER_TEXT.test(value) && !isRounded(value) ? Number(value) : NaN;
}

/** Past 2^53 a number may be a long id that was rounded on its way. From 1e21 up, none is written like an id. */
function isTrusted(number: number): boolean {
  const size = Math.abs(number);
  return size <= Number.MAX_SAFE_INTEGER || (size >= 1e21 && size < Infinity);
}

/** Whether a number, or the text of one, is refused for its digits. */
export function isTooLong(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value) && !isTrusted(value);
  return typeof value === 'string' && NUMBER_TEXT.test(value) && !isTrusted(numberOf(value));
}

/** A time without a zone is UTC, so that the same text means the same on every server. */
function dateFromText(text: string): Date | typeof REFUSED {
  const [, day, time = '00:00', zone = 'Z'] = DATE_TEXT.exec(text) ?? [];
  if (day === undefined) return REFUSED;
  const date = new Date(`${day}T${time}${zone}`);
  if (Number.isNaN(date.getTime())) return REFUSED;
  // Date rolls 30 February over into March.
  return new Date(day).getUTCDate() === Number(day.slice(-2)) ? date : REFUSED;
}

/** Also true for a date of another realm, which is what Node's own modules return under Jest. */
export function isDate(value: unknown): value is Date {
  return value instanceof Date || Object.prototype.toString.call(value) === '[object Date]';
}

export const CONVERTERS: Readonly<Record<Exclude<ParamType, 'Csv'>, Checker>> = {
  string: (value) => (typeof value === 'string' ? value : REFUSED),
  number(value) {
    const number = numberOf(value);
    return isTrusted(number) ? number : REFUSED;
  },
  integer(value) {
    const number = numberOf(value);
    return Number.isSafeInteger(number) ? number : REFUSED;
  },
  boolean(value) {
    if (typeof value === 'boolean') return value;
    return value === 'true' || value === 'false' ? value === 'true' : REFUSED;
  },
  Date(value) {
    if (typeof value === 'string') return dateFromText(value);
    return isDate(value) && !Number.isNaN(value.getTime()) ? value : REFUSED;
  },
  any: (value) => value,
  object: (value) => value,
};

export function passesAsItIs(type: ParamType): boolean {
  return type === 'any' || type === 'object';
}
