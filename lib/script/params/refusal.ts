import { shorten } from '../../common/shorten.js';
import { createElementChecker } from './checker.js';
import { isDate, isTooLong, REFUSED } from './convert.js';
import { readCsv } from './csv/read-csv.js';
import { FORMAT_INFO } from './formats.js';
import type { ParamSpec } from './param-spec.js';
import { TOO_MANY_DIGITS } from './rounding.js';

const MAX_SHOWN_LENGTH = 60;
const MAX_CHOICES_SHOWN = 20;

const TYPE_PHRASES = {
  string: 'a string',
  number: 'a number',
  integer: 'an integer',
  boolean: 'true or false',
  Date: 'a date (such as "2026-01-31" or "2026-01-31T09:30:00Z")',
  Csv: 'a CSV file',
  any: 'any value',
};

export function quote(text: string): string {
  return JSON.stringify(shorten(text, MAX_SHOWN_LENGTH));
}

/** Describes a value without showing it. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'an array';
  if (value instanceof Map) return 'a Map';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (isDate(value)) return Number.isNaN(value.getTime()) ? 'an invalid date' : value.toISOString();
  return kindOf(value);
}

function rangePhrase({ type, format, min, max }: ParamSpec): string {
  const isTime = type === 'Date' || format === 'day';
  const [from, upTo] = isTime ? ['no earlier than', 'no later than'] : ['at least', 'at most'];
  const bounds = [min === undefined ? '' : `${from} ${min}`, max === undefined ? '' : `${upTo} ${max}`];
  const range = bounds.filter(Boolean).join(' and ');
  if (range === '') return '';
  return isTime ? ` ${range}` : ` of ${range}${type === 'string' && !format ? ' characters' : ''}`;
}

function elementPhrase(spec: ParamSpec): string {
  const { type, typeName, format, choices, pattern, secret } = spec;
  if (choices !== undefined) {
    if (secret) return 'one of its choices';
    const more = choices.length > MAX_CHOICES_SHOWN ? ', …' : '';
    return `one of ${choices.slice(0, MAX_CHOICES_SHOWN).map(show).join(', ')}${more}`;
  }
  const base = type === 'object' ? `a value of type ${typeName}` : TYPE_PHRASES[type];
  const matching = secret ? ' that matches its pattern' : ` that matches /${pattern}/`;
  const rules = `${rangePhrase(spec)}${pattern === undefined ? '' : matching}`;
  return format
    ? `${FORMAT_INFO[format].noun}${rules}, as text (such as "${FORMAT_INFO[format].example}")`
    : base + rules;
}

/** What a parameter takes, as in "an integer of at least 1". */
export function expectation(spec: ParamSpec): string {
  return spec.array ? `an array in which each element is ${elementPhrase(spec)}` : elementPhrase(spec);
}

/** Why a checker refused a value, as in "must be an integer, but it is 1.5". */
export function explainRefusal(spec: ParamSpec, value: unknown): string {
  if (spec.type === 'Csv') return csvFault(spec, value);
  const demand = `must be ${expectation(spec)}`;
  if (!spec.array || !Array.isArray(value)) {
    return (spec.secret ? demand : `${demand}, but it is ${show(value)}`) + precisionAdvice(spec, value);
  }
  const checkElement = createElementChecker(spec);
  const index = value.findIndex((element) => checkElement(element) === REFUSED);
  const shown = spec.secret ? 'not' : show(value[index]);
  return `${demand}, but the element at index ${index} is ${shown}${precisionAdvice(spec, value[index])}`;
}

/** For a value that looks right, and is refused because it would lose digits. */
function precisionAdvice({ type }: ParamSpec, value: unknown): string {
  if (type === 'Date' && typeof value === 'string' && /:\d\d\.\d{4}/.test(value)) {
    return '. A Date holds only milliseconds: give three decimals, or declare a string to keep them all';
  }
  if ((type !== 'number' && type !== 'integer') || !isTooLong(value)) return '';
  const format = /^-?\d+$/.test(String(value)) ? 'bigint' : 'decimal';
  return `. It ${TOO_MANY_DIGITS}. To keep them all, declare @Param(format = "${format}") string, and pass text`;
}

function csvFault(spec: ParamSpec, value: unknown): string {
  try {
    readCsv(value, spec);
    return 'is not a CSV file';
  } catch (error) {
    return `cannot be read as CSV: ${(error as Error).message}`;
  }
}
