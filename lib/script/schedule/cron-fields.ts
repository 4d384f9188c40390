interface Field {
  label: string;
  min: number;
  max: number;
  /** The names of the values, from `min` on. */
  names?: string[];
  /** Whether `?` may stand for `*`. */
  isDay?: boolean;
}

const MONTHS = 'january february march april may june july august september october november december';
const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday';

export const SECOND: Field = { label: 'second', min: 0, max: 59 };
export const MINUTE: Field = { label: 'minute', min: 0, max: 59 };
export const HOUR: Field = { label: 'hour', min: 0, max: 23 };
export const DAY: Field = { label: 'day of the month', min: 1, max: 31, isDay: true };
export const MONTH: Field = { label: 'month', min: 1, max: 12, names: MONTHS.split(' ') };
/** Sunday is both 0 and 7. */
export const WEEKDAY: Field = { label: 'day of the week', min: 0, max: 7, names: WEEKDAYS.split(' '), isDay: true };

const RANGE = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/;
const QUARTZ_ONLY = /^(?:\d*L|L-\d+|LW|\d+W|\w+#\d)$/i;

/** The values that a field selects. The `cron` package reads fields too, but takes MON for a month and names no fix. */
export function valuesOf(text: string, field: Field): Set<number> {
  if (text === '?' && field.isDay) return valuesOf('*', field);
  return new Set(text.split(',').flatMap((range) => valuesOfRange(range, field)));
}

function valuesOfRange(range: string, field: Field): number[] {
  if (field.isDay && QUARTZ_ONLY.test(range)) {
    throw new Error('L, W and # are not supported. Schedule every day that could match, and check in the script.');
  }
  const match = RANGE.exec(range);
  if (!match) throw new Error(`"${range}" is not a valid ${field.label}. Write *, 5, 1-5, */5 or a list such as 1,5.`);
  const [, from, to, every] = match;
  const first = from === undefined ? field.min : numberOf(from, field);
  const openEnded = from === undefined || every !== undefined;
  let last = to === undefined ? (openEnded ? field.max : first) : numberOf(to, field);
  if (field === WEEKDAY && last === 0 && first > 0) last = 7;
  if (first > last) {
    throw new Error(`the range "${range}" runs backwards. Write it as ${first}-${field.max},${field.min}-${last}.`);
  }
  const step = Number(every ?? 1);
  const span = field.max - field.min + 1;
  if (step < 1 || step > span) {
    throw new Error(`"${range}" cannot step through the ${field.label} field. Use a step from 1 to ${span}.`);
  }
  const values: number[] = [];
  for (let value = first; value <= last; value += step) values.push(field === WEEKDAY ? value % 7 : value);
  return values;
}

function numberOf(word: string, { label, min, max, names = [] }: Field): number {
  const lower = word.toLowerCase();
  const value = /^\d+$/.test(word)
    ? Number(word)
    : min + names.findIndex((name) => lower === name || lower === name.slice(0, 3));
  if (value >= min && value <= max) return value;
  const byName = names[1] === undefined ? '' : `, or a name such as ${names[1].slice(0, 3).toUpperCase()}`;
  throw new Error(`"${word}" is not a valid ${label}. Use ${min} to ${max}${byName}.`);
}
