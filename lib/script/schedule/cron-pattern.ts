import { CronExpression } from '@nestjs/schedule';
import { messageOf } from '../../common/errors.js';
import { shorten } from '../../common/shorten.js';
import { didYouMean } from '../../common/suggest.js';
import type { Selection } from './next-match.js';
import { DAY, HOUR, MINUTE, MONTH, SECOND, valuesOf, WEEKDAY } from './cron-fields.js';

/** A cron expression, read against a calendar that has no time zone. */
export interface CronPattern extends Selection {
  /** Whether its minutes are written as an interval: `*`, with or without a step. */
  minuteInterval: boolean;
}

const NAMED = new Map<string, string>([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@weekdays', '0 0 * * 1-5'],
  ['@weekends', '0 0 * * 0,6'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
  ['@minutely', '* * * * *'],
  ['@secondly', '* * * * * *'],
  ...Object.entries(CronExpression),
]);

const EXAMPLE =
  'Write five fields (minute, hour, day, month, weekday) such as "30 4 * * *", or six with seconds first.';
const MONTH_LENGTHS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const MAX_SHOWN_LENGTH = 100;

export function parseCronPattern(cron: string): CronPattern {
  try {
    return patternOf(fieldsOf(cron.trim()));
  } catch (error) {
    const shown = shorten(cron, MAX_SHOWN_LENGTH);
    throw new Error(`The schedule "${shown}" cannot be used: ${messageOf(error)}`, { cause: error });
  }
}

function fieldsOf(cron: string): string[] {
  if (cron === '') throw new Error(`it is empty. ${EXAMPLE}`);
  const fields = (/^[@a-z]\S*$/i.test(cron) ? expandName(cron) : cron).split(/\s+/);
  if (fields.length === 5) return ['0', ...fields];
  if (fields.length === 6) return fields;
  throw new Error(`it has ${fields.length} ${fields.length === 1 ? 'field' : 'fields'}. ${EXAMPLE}`);
}

function expandName(written: string): string {
  const name = written.startsWith('@')
    ? written.toLowerCase()
    : written.replace(/^CronExpression\./i, '').toUpperCase();
  const expression = NAMED.get(name);
  if (expression !== undefined) return expression;
  if (name === '@reboot') throw new Error('a start is not a time. Use @Startup instead.');
  throw new Error(`no schedule has that name.${didYouMean(name, NAMED.keys()) || ` ${EXAMPLE}`}`);
}

function patternOf([second = '', minute = '', hour = '', day = '', month = '', weekday = '']: string[]): CronPattern {
  const seconds = valuesOf(second, SECOND);
  const minutes = valuesOf(minute, MINUTE);
  const hours = valuesOf(hour, HOUR);
  const days = valuesOf(day, DAY);
  const months = valuesOf(month, MONTH);
  const weekdays = valuesOf(weekday, WEEKDAY);
  // When both day fields are restricted, either may match, and every month has every weekday.
  const firstDay = Math.min(...days);
  if (weekdays.size === 7 && [...months].every((value) => MONTH_LENGTHS[value - 1]! < firstDay)) {
    throw new Error(`it would never run, as none of its months has a day ${firstDay}. Choose a date that exists.`);
  }
  return { seconds, minutes, hours, days, months, weekdays, minuteInterval: minute.startsWith('*') };
}
