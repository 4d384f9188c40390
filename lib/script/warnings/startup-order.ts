import { getOrAdd } from '../../common/collections.js';
import type { Header, StartupTrigger } from '../header/header.js';
import type { Suspicion } from './warning.js';

export const STARTUP_ORDER = 'STARTUP_ORDER';

interface Step<T> {
  script: T;
  number: number;
  offset: number;
}

/** The startup scripts that run before one whose name has a lower number, as `10-seed` does before `2-tables`. */
export function misorderedStartups<T extends { name: string; header: Header }>(scripts: T[]): Map<T, Suspicion> {
  // Only names that agree up to the number, and that have the same `order`, are a series.
  const series = new Map<string, Step<T>[]>();
  for (const script of scripts) {
    const trigger = script.header.triggers.find((each): each is StartupTrigger => each.kind === 'startup');
    if (!trigger) continue;
    for (const { 0: digits, index } of script.name.matchAll(/\d+/g)) {
      const key = `${trigger.order} ${script.name.slice(0, index).toLowerCase()}`;
      getOrAdd(series, key, () => []).push({ script, number: Number(digits), offset: trigger.offset });
    }
  }
  const found = new Map<T, Suspicion>();
  for (const steps of series.values()) {
    const lastFirst = steps.sort((a, b) => (a.script.name.toLowerCase() < b.script.name.toLowerCase() ? 1 : -1));
    let lowest = lastFirst[0]!;
    for (const step of lastFirst) {
      if (step.number <= lowest.number) {
        lowest = step;
        continue;
      }
      const message =
        `Startup scripts run in the order of their names as text, so "${step.script.name}" runs before ` +
        `"${lowest.script.name}". Give each one @Startup(order = …).`;
      found.set(step.script, { code: STARTUP_ORDER, offset: step.offset, message });
    }
  }
  return found;
}
