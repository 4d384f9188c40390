import { parseCronPattern, type CronPattern } from './cron-pattern.js';
import { nextMatch } from './next-match.js';
import { clockChangeBetween, DAY_MS, offsetAt, resolveZone } from './time-zone.js';

export interface Timetable {
  /** As written. */
  cron: string;
  /** As written, or else the process's zone. */
  zone: string;
  /** Whether it restricts both day fields, of which either may match. */
  hasBothDays: boolean;
  /** The first instant strictly after `after`. It depends on nothing else, so every caller gets the same answer. */
  next(after: Date): Date | undefined;
}

/**
 * Decides when a schedule runs, and throws an error with cause and fix if it cannot.
 *
 * A time of day that the clocks skip runs once, at the moment of the jump. One that they repeat runs the first time
 * only. A schedule for every hour just follows the clock, and an interval of minutes goes on through a repeated hour.
 */
export function parseTimetable(cron: string, zone?: string): Timetable {
  const pattern = parseCronPattern(cron);
  const resolvedZone = resolveZone(zone);
  return {
    cron,
    zone: resolvedZone,
    hasBothDays: pattern.days.size < 31 && pattern.weekdays.size < 7,
    next(after: Date): Date | undefined {
      const from = after.getTime();
      if (Number.isNaN(from)) return undefined;
      const ahead = nextAheadOfClock(pattern, resolvedZone, from);
      if (ahead === undefined) return undefined;
      return new Date(Math.min(ahead, nextAfterClockGoesBack(pattern, resolvedZone, from, ahead) ?? ahead));
    },
  };
}

function runsInRepeatedTime(pattern: CronPattern): boolean {
  return pattern.hours.size === 24 || pattern.minuteInterval;
}

/** The instant of the first match after what the clock shows now. A reading is the clock's time, taken as UTC. */
function nextAheadOfClock(pattern: CronPattern, zone: string, from: number): number | undefined {
  let reading = nextMatch(pattern, from + offsetAt(zone, from));
  while (reading !== undefined) {
    const change = clockChangeBetween(zone, reading - DAY_MS, reading + DAY_MS);
    if (!change) return reading - offsetAt(zone, reading);
    const jumpsFrom = change.at + change.oldOffset;
    const jumpsTo = change.at + change.newOffset;
    if (reading < jumpsFrom) {
      if (from < change.at) return reading - change.oldOffset;
      // The clock shows this reading for the second time.
      if (runsInRepeatedTime(pattern)) return reading - change.newOffset;
      reading = nextMatch(pattern, jumpsFrom - 1);
    } else if (reading < jumpsTo) {
      // The clock never shows this reading.
      if (pattern.hours.size < 24) return change.at;
      reading = nextMatch(pattern, jumpsTo - 1);
    } else {
      return reading - change.newOffset;
    }
  }
  return undefined;
}

/** A match that the clock has passed already comes round again if the clock goes back before `until`. */
function nextAfterClockGoesBack(pattern: CronPattern, zone: string, from: number, until: number): number | undefined {
  if (!runsInRepeatedTime(pattern)) return undefined;
  const change = clockChangeBetween(zone, from, Math.min(until, from + DAY_MS));
  if (!change) return undefined;
  const reading = nextMatch(pattern, change.at + change.newOffset - 1);
  return reading !== undefined && reading < change.at + change.oldOffset ? reading - change.newOffset : undefined;
}
