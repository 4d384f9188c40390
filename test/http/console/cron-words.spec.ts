import { CronExpression } from '@nestjs/schedule';
import { expect, it } from 'vitest';
import { cronWords } from '../../../lib/http/console/ui/overview/cron-words.js';
import { parseTimetable } from '../../../lib/script/schedule/timetable.js';

it.each([
  ['30 4 * * *', 'At 04:30, every day'],
  [' */15 9-17 ? * MON-FRI ', 'Every 15 minutes, between 09:00 and 17:59, Monday through Friday'],
  ['*/10 * * * * *', 'Every 10 seconds'],
  ['0 6 * January,July sunday', 'At 06:00, only on Sunday, only in January and July'],
  ['@Weekdays', 'At 00:00, Monday through Friday'],
  ['@daily', 'At 00:00, every day'],
  ['@hourly', 'Every hour'],
  ['CronExpression.EVERY_DAY_AT_NOON', 'Every day at noon'],
  ['0 0 * * 5/2', undefined],
  ['0 0 1 * 0-6', undefined],
])('puts the schedule "%s" as %j', (cron, words) => {
  expect(parseTimetable(cron).next(new Date())).toBeInstanceOf(Date);
  expect(cronWords(cron)).toBe(words);
});

it('has words for every named schedule', () => {
  const aliases = 'yearly annually monthly weekly weekdays weekends daily midnight hourly minutely secondly'.split(' ');
  const named = [...aliases.map((name) => `@${name}`), ...Object.entries(CronExpression).flat()];
  expect(named.filter((cron) => cronWords(cron) === undefined)).toEqual([]);
});
