import type { ParamInfo } from '../api/types.js';
import { dateText, isDated, isObject, kindOf } from './values.js';

/** `olderThanDays` and `older_than_days` both read "Older than days". */
export function labelOf(name: string): string {
  const words = name.match(/\p{Lu}{2,}s?(?!\p{Ll})\d*|\p{Lu}?[^\p{Lu}_$]+|\p{Lu}/gu) ?? [name];
  const text = words.map((word) => (/^\p{Lu}{2}/u.test(word) ? word : word.toLowerCase())).join(' ');
  return text.replace(/^./u, (first) => first.toUpperCase());
}

/** The bounds, as in "from 1 to 10". Empty when there are none. */
export function rangeOf(param: ParamInfo): string {
  const { type, format, min, max } = param;
  const show = (bound: string | number): string =>
    type === 'Date' ? dateText(String(bound)).replace('T', ' ') : String(bound);
  const unit = type === 'string' && !format ? ' characters' : '';
  if (min !== undefined && max !== undefined) return `from ${show(min)} to ${show(max)}${unit}`;
  if (min !== undefined) return `${isDated(param) ? 'no earlier than' : 'at least'} ${show(min)}${unit}`;
  if (max !== undefined) return `${isDated(param) ? 'no later than' : 'at most'} ${show(max)}${unit}`;
  return '';
}

const CELL_WORDS = {
  string: '',
  number: 'a number',
  decimal: 'a number',
  integer: 'a whole number',
  bigint: 'a whole number',
  boolean: 'yes or no',
  day: 'a day',
};

function columnsOf({ columns, header }: ParamInfo): string | undefined {
  const names = columns?.map(({ name, type, optional }) => {
    const notes = [CELL_WORDS[type], optional && 'may be blank'].filter(Boolean).join(', ');
    return notes ? `${name} (${notes})` : name;
  });
  return names && `${header === false ? 'No headings, and these columns in order' : 'Columns'}: ${names.join(', ')}`;
}

/** The description, then what to type. */
export function hintOf(param: ParamInfo): string {
  const kind = kindOf(param);
  const parts = [
    param.description,
    kind === 'list' && 'one on each line',
    (kind === 'list' || kind === 'secret') && isDated(param) && 'written like 2030-01-31',
    !param.choices && param.format === 'decimal' && 'a number, such as 19.90',
    !param.choices && param.format === 'bigint' && 'a whole number',
    kind === 'secret' && param.array && 'a JSON list, such as ["a", "b"]',
    isObject(param) && param.type !== 'any' && `${param.type}${param.array ? ' list' : ''}, written as JSON`,
    param.type === 'any' && (param.array ? 'a list, written as JSON' : 'text or JSON'),
    columnsOf(param),
    !param.choices && rangeOf(param),
    param.type === 'Date' && 'the time is optional, and in UTC',
    kind === 'secret' && 'kept secret, and never saved',
  ];
  return parts
    .filter((part): part is string => Boolean(part))
    .map((part, index) => (index === 0 && param.description ? part : part[0]!.toUpperCase() + part.slice(1)))
    .map((part) => (/[.!?]$/.test(part) ? part : `${part}.`))
    .join(' ');
}
