import { CONVERTERS } from '../../../../script/params/convert.js';
import type { ParamInfo } from '../api/types.js';

export type FormValue = string | boolean | string[];
export type FormValues = Record<string, FormValue>;

export type Kind = 'file' | 'secret' | 'json' | 'choices' | 'choice' | 'list' | 'checkbox' | 'date' | 'number' | 'text';

const PLAIN_TYPES = ['string', 'number', 'integer', 'boolean', 'Date', 'Csv'];

export function isObject({ type }: ParamInfo): boolean {
  return !PLAIN_TYPES.includes(type);
}

export function isNumeric({ type }: ParamInfo): boolean {
  return type === 'number' || type === 'integer';
}

export function isDated({ type, format }: ParamInfo): boolean {
  return type === 'Date' || format === 'day';
}

/** Which control a parameter gets. */
export function kindOf(param: ParamInfo): Kind {
  if (param.type === 'Csv') return 'file';
  if (param.secret) return 'secret';
  if (isObject(param)) return 'json';
  if (param.choices) return param.array ? 'choices' : 'choice';
  if (param.array) return 'list';
  // A checkbox cannot say "not given".
  if (param.type === 'boolean') return param.optional && param.default === undefined ? 'choice' : 'checkbox';
  if (isDated(param)) return 'date';
  return isNumeric(param) || param.format ? 'number' : 'text';
}

export function initialValue(param: ParamInfo): FormValue {
  const kind = kindOf(param);
  const given = param.default;
  if (kind === 'file') return [];
  if (kind === 'checkbox') return String(given) === 'true';
  if (kind === 'choices') return Array.isArray(given) ? given.map(String) : [];
  if (given === undefined) return '';
  if (kind === 'json') return JSON.stringify(given, null, 2);
  if (given === null) return '';
  if (kind === 'date') return dateText(String(given));
  return Array.isArray(given) ? given.join('\n') : String(given);
}

/** A value that was kept from an earlier form of the script may no longer suit its control. */
export function valueOf(param: ParamInfo, values: FormValues): FormValue {
  const initial = initialValue(param);
  const value = Object.hasOwn(values, param.name) ? values[param.name] : undefined;
  const fits = Array.isArray(initial) ? Array.isArray(value) : typeof value === typeof initial;
  return fits ? value! : initial;
}

/** As on the server, a time without a zone is UTC. NaN for anything but ISO text of a real day. */
export function instantOf(text: string): number {
  const date = CONVERTERS.Date(text.replace(' ', 'T'));
  return date instanceof Date ? date.getTime() : NaN;
}

/** The shortest text of a date in UTC, without the zone. */
export function dateText(text: string): string {
  return new Date(instantOf(text)).toISOString().replace(/(?:(?:T00:00)?:00)?\.000Z$|Z$/, '');
}
