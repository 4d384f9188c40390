import { attempt } from '../../common/attempt.js';
import { getOrAdd } from '../../common/collections.js';
import { didYouMean } from '../../common/suggest.js';

export const DAY_MS = 86_400_000;

/** A jump of a zone's clocks. Offsets are the milliseconds by which the clocks are ahead of UTC. */
interface ClockChange {
  at: number;
  oldOffset: number;
  newOffset: number;
}

// Making a formatter takes far longer than using one.
const formatters = new Map<string, Intl.DateTimeFormat>();
let ownZone: { setting: string | undefined; zone: string | undefined } | undefined;

/** The zone as given, or else the process's own. Throws if it is not one that Node knows. */
export function resolveZone(zone: string | undefined): string {
  if (zone === undefined) return processZone();
  if (isKnownZone(zone)) return zone;
  const suggestion = didYouMean(zone, Intl.supportedValuesOf('timeZone'));
  throw new Error(
    `The time zone "${zone}" is unknown. Use an IANA name such as "Europe/Berlin", or "UTC".${suggestion}`,
  );
}

export function offsetAt(zone: string, instant: number): number {
  const match = /GMT([+\-\u2212])(\d+):(\d+)(?::(\d+))?/.exec(formatterFor(zone).format(instant));
  if (!match) return 0;
  const [, sign, hours, minutes, seconds = 0] = match;
  return (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** The change after `from` and no later than `to`, which must be too close together to hold two. */
export function clockChangeBetween(zone: string, from: number, to: number): ClockChange | undefined {
  const oldOffset = offsetAt(zone, from);
  const newOffset = offsetAt(zone, to);
  if (oldOffset === newOffset) return undefined;
  let [before, at] = [from, to];
  while (at - before > 1) {
    const middle = Math.floor((before + at) / 2);
    if (offsetAt(zone, middle) === oldOffset) before = middle;
    else at = middle;
  }
  return { at, oldOffset, newOffset };
}

function processZone(): string {
  const setting = process.env.TZ;
  if (!ownZone || ownZone.setting !== setting)
    ownZone = { setting, zone: new Intl.DateTimeFormat().resolvedOptions().timeZone };
  const { zone } = ownZone;
  if (setting !== '' && zone !== undefined && isKnownZone(zone)) return zone;
  const cause =
    setting === undefined
      ? "The machine's time zone is unknown"
      : `The TZ environment variable is ${setting === '' ? 'empty' : `"${setting}", which is no known time zone`}`;
  throw new Error(`${cause}. Set TZ to an IANA name such as "Europe/Berlin", or give the schedule a zone = "UTC".`);
}

function isKnownZone(zone: string): boolean {
  return attempt(() => formatterFor(zone)) !== undefined;
}

function formatterFor(zone: string): Intl.DateTimeFormat {
  const options = { timeZone: zone, timeZoneName: 'longOffset' } as const;
  return getOrAdd(formatters, zone.toLowerCase(), () => new Intl.DateTimeFormat('en-US', options));
}
