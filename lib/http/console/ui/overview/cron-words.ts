import cronstrue from 'cronstrue';
import { attempt } from '../../../../common/attempt.js';

/** Those that cronstrue does not know, or puts without their "every day". */
const ALIASES: Record<string, string> = {
  '@daily': '0 0 * * *',
  '@midnight': '0 0 * * *',
  '@weekdays': '0 0 * * 1-5',
  '@weekends': '0 0 * * 0,6',
  '@minutely': '* * * * *',
  '@secondly': '* * * * * *',
};
/** A name from Nest's `CronExpression`, such as EVERY_DAY_AT_NOON. */
const NEST_NAME = /^(?:CronExpression\.)?([a-z]\w+)$/i;
const TIMES_ALONE = /^At \d\d:(?:[\d:, ]|and)+$/;

/** A schedule in plain words, or undefined where the words might say other times than those that run. */
export function cronWords(written: string): string | undefined {
  const cron = written.trim().toLowerCase();
  const name = NEST_NAME.exec(cron)?.[1];
  if (name) return name.charAt(0).toUpperCase() + name.slice(1).replaceAll('_', ' ');
  const fields = (ALIASES[cron] ?? cron).replaceAll('?', '*').split(/\s+/);
  const [day = '*', , weekday = '*'] = fields.length > 1 ? fields.slice(-3) : [];
  // cronstrue ends a step through the week on Saturday, and says "and" where either day field may match.
  if (weekday.includes('/') || (day !== '*' && weekday !== '*')) return undefined;
  const shortNames = fields.join(' ').replace(/(?<![@a-z])([a-z]{3})[a-z]+/g, '$1');
  const words = attempt(() => cronstrue.toString(shortNames, { use24HourTimeFormat: true }));
  return words && TIMES_ALONE.test(words) ? `${words}, every day` : words;
}
