import { DAY_MS } from './time-zone.js';

export type Selection = Record<'seconds' | 'minutes' | 'hours' | 'days' | 'months' | 'weekdays', ReadonlySet<number>>;

/** 29 February can be eight years away. */
const MAX_GAP_MS = 9 * 366 * DAY_MS;

/** The first selected second after `after`, in UTC. The `cron` package needs milliseconds for this, at each boot. */
export function nextMatch(selected: Selection, after: number): number | undefined {
  let step = 1000;
  for (let time = after; time < after + MAX_GAP_MS;) {
    time = (Math.floor(time / step) + 1) * step;
    const date = new Date(time);
    if (!hasDay(selected, date)) step = DAY_MS;
    else if (!selected.hours.has(date.getUTCHours())) step = 3_600_000;
    else if (!selected.minutes.has(date.getUTCMinutes())) step = 60_000;
    else if (!selected.seconds.has(date.getUTCSeconds())) step = 1000;
    else return time;
  }
  return undefined;
}

/** When both day fields are restricted, either may match. */
function hasDay({ days, months, weekdays }: Selection, date: Date): boolean {
  const [day, weekday] = [days.has(date.getUTCDate()), weekdays.has(date.getUTCDay())];
  return months.has(date.getUTCMonth() + 1) && (days.size < 31 && weekdays.size < 7 ? day || weekday : day && weekday);
}
