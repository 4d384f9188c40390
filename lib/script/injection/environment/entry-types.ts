import type { TypeRef } from '../../header/header.js';
import { CONVERTERS, isTooLong, REFUSED, type Checker } from '../../params/convert.js';
import { hasRounded, replaceNumerals } from '../../params/rounding.js';

/** A type that a setting can be converted to. */
export interface EntryType {
  /** Completes "… must be". */
  expected: string;
  convert: Checker;
  /** Whether it is text, or a list of texts. */
  isText?: boolean;
}

/** A file saved on Windows leaves a carriage return behind a variable's value. */
const trimmed = (value: unknown): unknown => (typeof value === 'string' ? value.trim() : value);

export const TEXT: EntryType = {
  expected: 'text',
  isText: true,
  convert(value) {
    // It may be a long id that has been rounded on its way.
    if (typeof value === 'number' && isTooLong(value)) return REFUSED;
    return ['string', 'number', 'boolean', 'bigint'].includes(typeof value) ? String(value) : REFUSED;
  },
};
const INTEGER: EntryType = { expected: 'a whole number', convert: (value) => CONVERTERS.integer(trimmed(value)) };
const NUMBER: EntryType = { expected: 'a number', convert: (value) => CONVERTERS.number(trimmed(value)) };
const BOOLEAN: EntryType = {
  expected: 'true or false',
  convert(value) {
    const word = TEXT.convert(trimmed(value));
    if (typeof word !== 'string') return REFUSED;
    return word === '1' || word === '0' ? word === '1' : CONVERTERS.boolean(word.toLowerCase());
  },
};
const DATE: EntryType = {
  expected: 'a date such as 2030-01-31 or 2030-01-31T08:00:00Z',
  convert(value) {
    const date = CONVERTERS.Date(trimmed(value));
    return date === REFUSED ? date : new Date(date as Date);
  },
};
export const ANYTHING: EntryType = { expected: 'anything', convert: CONVERTERS.any };

const NAMES: [EntryType, string][] = [
  [TEXT, 'string String'],
  [INTEGER, 'int integer Integer long Long short Short byte Byte'],
  [NUMBER, 'number Number double Double float Float'],
  [BOOLEAN, 'boolean Boolean'],
  [DATE, 'Date'],
  [ANYTHING, 'any unknown object Object'],
];

const BY_NAME = new Map(NAMES.flatMap(([type, names]) => names.split(' ').map((name) => [name, type] as const)));

export const ENTRY_TYPE_NAMES = [...BY_NAME.keys()];

function itemsOf(value: unknown, isText = false): unknown[] | undefined {
  if (typeof value !== 'string') return Array.isArray(value) ? value : [value];
  const text = value.trim();
  if (!text.startsWith('[')) return text === '' ? [] : text.split(',').map(trimmed);
  try {
    const items = JSON.parse(text) as unknown[];
    if (isText) return JSON.parse(replaceNumerals(text, (numeral) => `"${numeral}"`)) as unknown[];
    return hasRounded(text) ? undefined : items;
  } catch {
    return undefined;
  }
}

function listOf({ expected, convert, isText }: EntryType): EntryType {
  return {
    isText,
    expected: `a list (with commas, or in JSON) in which each item is ${expected}`,
    convert(value) {
      const items = itemsOf(value, isText)?.map((item) => convert(item));
      return items && !items.includes(REFUSED) ? items : REFUSED;
    },
  };
}

/** Nothing for a type that is not one of a setting. */
export function entryTypeOf({ name, args, array }: TypeRef): EntryType | undefined {
  const simpleName = name.replace(/^java\.(lang|util)\./, '');
  const isList = ['Array', 'List'].includes(simpleName) && args.length === 1;
  const element = isList ? entryTypeOf(args[0]!) : BY_NAME.get(simpleName);
  const type = element && isList ? listOf(element) : element;
  return type && array ? listOf(type) : type;
}
