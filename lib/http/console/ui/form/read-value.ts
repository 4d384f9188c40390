import { fitsFormat, FORMAT_INFO, isWithin, type Format } from '../../../../script/params/formats.js';
import { hasRounded, isRounded } from '../../../../script/params/rounding.js';
import type { ParamInfo } from '../api/types.js';
import { initialValue, instantOf, isNumeric, isObject, kindOf, type FormValue } from './values.js';
import { rangeOf } from './wording.js';

const NUMBER = /^[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i;
const BOOLEANS = new Map(Object.entries({ true: true, yes: true, false: false, no: false }));
const FORMAT_FIXES: Record<Format, string> = {
  day: 'Enter a complete date that is in the calendar.',
  decimal: 'Enter a number, such as 12 or 0.5.',
  bigint: 'Enter a whole number.',
};

/** Its message tells the person at the form what to change. */
export class InputError extends Error {}

/** What to send for a control's value, or undefined for nothing. Patterns are left to the server. */
export function readValue(param: ParamInfo, value: FormValue): unknown {
  if (typeof value === 'boolean') return value;
  if (param.type === 'Csv') return readFile(param, value[0]);
  const hasDefault = param.default !== undefined;
  // A control cannot hold every default exactly, such as a text of several lines.
  if (hasDefault && JSON.stringify(value) === JSON.stringify(initialValue(param))) return param.default;
  const isText = param.type === 'string' && !param.array && !param.format;
  if ((typeof value === 'string' && !isText ? value.trim() : value).length === 0) return readEmpty(param);
  if (Array.isArray(value)) return value.map((item) => readOne(param, item));
  if (isObject(param) || (param.secret && param.array)) return readJson(param, value);
  return param.array ? readLines(param, value) : readOne(param, isText ? value : value.trim());
}

function readFile({ optional }: ParamInfo, base64: string | undefined): unknown {
  if (base64 === undefined && !optional) throw new InputError('Choose a file.');
  return base64 === undefined ? undefined : { base64 };
}

function readEmpty(param: ParamInfo): unknown {
  const kind = kindOf(param);
  if (!param.optional) throw new InputError(kind.startsWith('choice') ? 'Make a choice.' : 'Fill this in.');
  if (param.default === undefined) return undefined;
  if (param.array) return [];
  if (kind === 'text') return readOne(param, '');
  throw new InputError('Fill this in.');
}

function readJson({ type, array }: ParamInfo, text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    if (type === 'any' && !array && !/^\s*[[{"]/.test(text)) return text;
    // The parser's own message quotes the text, which may be a secret.
    throw new InputError(`This is not valid JSON. Write it like ${array ? '["a", "b"]' : '{ "name": "value" }'}.`);
  }
  if (hasRounded(text))
    throw new InputError('A number here has too many digits to stay exact. Put it in double quotes.');
  if (array && !Array.isArray(value)) throw new InputError('Write a list, in square brackets.');
  return value;
}

function readLines(param: ParamInfo, text: string): unknown[] {
  return text.split('\n').flatMap((line, index) => {
    try {
      return line.trim() === '' ? [] : [readOne(param, line.trim())];
    } catch (error) {
      throw new InputError(`Line ${index + 1}: ${(error as Error).message}`);
    }
  });
}

function readOne(param: ParamInfo, text: string): unknown {
  const { type, format, choices } = param;
  if (choices) {
    const choice = choices.find((candidate) => String(candidate) === text);
    if (choice === undefined) throw new InputError('This is not one of the choices.');
    return choice;
  }
  if (type === 'boolean') {
    if (!BOOLEANS.has(text.toLowerCase())) throw new InputError('Enter yes or no.');
    return BOOLEANS.get(text.toLowerCase());
  }
  if (format) {
    if (!fitsFormat(format, text)) throw new InputError(FORMAT_FIXES[format]);
    if (!isWithin(format, text, param)) throw outOfRange(param, FORMAT_INFO[format].noun);
    return text;
  }
  if (isNumeric(param)) {
    if (NUMBER.test(text) && isRounded(text)) {
      throw new InputError(
        'This has too many digits to stay exact. Shorten it, or ask for the script to take it as text.',
      );
    }
    const number = NUMBER.test(text) ? Number(text) : NaN;
    const fits = type === 'integer' ? Number.isSafeInteger(number) : Number.isFinite(number);
    if (!fits) throw new InputError(FORMAT_FIXES[type === 'integer' ? 'bigint' : 'decimal']);
    return withinBounds(param, number, 'a number');
  }
  if (type === 'Date') {
    const instant = instantOf(text);
    if (Number.isNaN(instant)) throw new InputError('Enter a complete date, with a complete time or none.');
    return new Date(withinBounds(param, instant, 'a date')).toISOString();
  }
  withinBounds(param, text.length, 'a text');
  return text;
}

function withinBounds(param: ParamInfo, amount: number, noun: string): number {
  const [low, high] = [param.min, param.max].map((bound) =>
    param.type === 'Date' ? instantOf(String(bound)) : Number(bound),
  );
  if (!(amount < low!) && !(amount > high!)) return amount;
  throw outOfRange(param, noun);
}

function outOfRange(param: ParamInfo, noun: string): InputError {
  const range = rangeOf(param);
  return new InputError(`Enter ${noun} ${range.startsWith('at ') ? 'of ' : ''}${range}.`);
}
