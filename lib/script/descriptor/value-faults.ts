import { isDeepStrictEqual } from 'node:util';
import { parseDuration } from '../header/duration.js';
import { scriptNameFault } from '../header/script-name.js';
import { messageOf } from '../../common/errors.js';
import { parseTimetable } from '../schedule/timetable.js';
import type { Descriptor, ScriptSettings } from './descriptor.js';
import { sectionsOf, type Fault, type Path } from './document.js';
import { entriesOf, schedulesOf, type DescriptorEntry } from './entries.js';

const ACCESS_KEYS = ['rolesAllowed', 'permitAll', 'denyAll'] as const;

/** What the schema cannot say and no script is needed to see, in the sections of every profile. */
export function valueFaults(descriptor: Descriptor): Fault[] {
  return sectionsOf(descriptor).flatMap((section) => {
    const entries = entriesOf(section);
    return [...nameFaults(entries), ...entries.flatMap(({ settings, path }) => [...settingFaults(settings, path)])];
  });
}

function* nameFaults(entries: DescriptorEntry[]): Iterable<Fault> {
  const seen = new Map<string, string>();
  for (const { name, path } of entries) {
    const earlier = seen.get(name.toLowerCase());
    const message = earlier
      ? `This is "${earlier}" again, as letter case does not count. Join the two.`
      : scriptNameFault(name);
    if (message) yield { path, message };
    seen.set(name.toLowerCase(), name);
  }
}

function* settingFaults(settings: ScriptSettings, path: Path): Iterable<Fault> {
  const fault = (message: string, ...steps: Path): Fault => ({ path: [...path, ...steps], message });
  const [, second] = ACCESS_KEYS.filter((key) => settings[key] !== undefined);
  if (second) yield fault('rolesAllowed, permitAll and denyAll exclude each other. Keep one.', second);
  if (settings.timeout !== undefined && parseDuration(settings.timeout) === undefined) {
    yield fault('This is not a time between 1 ms and 596 hours. Write it like 500ms, 30s, 5m, 2h or none.', 'timeout');
  }
  for (const [index, { cron, zone }] of schedulesOf(settings).entries()) {
    try {
      parseTimetable(cron, zone ?? 'UTC');
    } catch (error) {
      yield fault(messageOf(error), 'schedule', ...(Array.isArray(settings.schedule) ? [index] : []));
    }
  }
  for (const [name, value] of Object.entries(settings.params ?? {})) {
    if (isPlainData(value)) continue;
    yield fault('A default must be data that JSON can hold. Write a date as its ISO text.', 'params', name);
  }
}

function isPlainData(value: unknown): boolean {
  try {
    // Both copies are made in this realm, so that objects from a test runner's sandbox compare equal.
    const copy = structuredClone(value);
    return copy === undefined || isDeepStrictEqual(structuredClone(JSON.parse(JSON.stringify(copy))), copy);
  } catch {
    return false;
  }
}
