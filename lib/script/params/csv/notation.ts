import { fitsFormat } from '../formats.js';

/**
 * A cell in plain notation, once for each of the two ways that it could be written: with a decimal point or a decimal
 * comma, and with the day or the month first. Undefined where it cannot be read that way.
 */
export type Readings = [string | undefined, string | undefined];

const MAX_NUMBER_LENGTH = 1000;
const PLAIN_INTEGER = /^-?\d+$/;
/** Groups are of three digits, or of two and then three as in India. */
const numberWith = (point: string, group: string): RegExp =>
  new RegExp(
    String.raw`^([-+−]?)(\d*|[1-9]\d{0,2}([${group}'’\s])(?:(?:\d{3}\3)*|(?:\d\d\3)+)\d{3})(?:[${point}](\d+))?([eE][-+]?\d+)?$`,
  );
const WITH_POINT = numberWith('.', ',');
const WITH_COMMA = numberWith(',', '.');
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const DAY_THEN_MONTH = /^(?<day>\d\d?)[ -](?<month>[a-z]{3,9})[ -](?<year>\d{4})$/i;
const MONTH_THEN_DAY = /^(?<month>[a-z]{3,9}) (?<day>\d\d?), (?<year>\d{4})$/i;
const MIDNIGHT = /[T ]0?0:00(?::00(?:\.0+)?)?$/;

export function numberReadings(cell: string): Readings {
  if (PLAIN_INTEGER.test(cell)) return [cell, cell];
  return cell.length > MAX_NUMBER_LENGTH
    ? [undefined, undefined]
    : [plainNumber(cell, WITH_POINT), plainNumber(cell, WITH_COMMA)];
}

function plainNumber(cell: string, notation: RegExp): string | undefined {
  const [, sign, whole, group, fraction, exponent = ''] = notation.exec(cell) ?? [];
  if ((!whole && !fraction) || (group && exponent)) return undefined;
  return `${sign && sign !== '+' ? '-' : ''}${whole!.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
}

export function dayReadings(cell: string): Readings {
  const named = DAY_THEN_MONTH.exec(cell)?.groups ?? MONTH_THEN_DAY.exec(cell)?.groups;
  if (named) {
    const month = MONTHS.findIndex((name) => name.startsWith(named.month!.toLowerCase())) + 1;
    const day = plainDay(named.year!, String(month), named.day!);
    return [day, day];
  }
  const [, a = '', mark, b = '', c = ''] =
    /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})$/.exec(cell.replace(MIDNIGHT, '')) ?? [];
  if (a.length === 4) return [plainDay(a, b, c), plainDay(a, b, c)];
  // Dots are not written with the month first.
  return [plainDay(c, b, a), mark === '.' ? plainDay(c, b, a) : plainDay(c, a, b)];
}

function plainDay(year: string, month: string, day: string): string | undefined {
  const text = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  return fitsFormat('day', text) ? text : undefined;
}
