import type { ScheduleSetting, ScriptSettings } from './descriptor.js';
import type { Path, PlacedSection } from './document.js';

/** What one section says under one name or pattern. */
export interface DescriptorEntry {
  name: string;
  settings: ScriptSettings;
  path: Path;
  source: 'descriptor' | 'profile';
}

export const isPattern = (name: string): boolean => name.includes('*');

/** `*` stands for any characters, dots included. Letter case does not count. */
export function matchesName(pattern: string, name: string): boolean {
  const [first = '', ...parts] = pattern.toLowerCase().split('*');
  const text = name.toLowerCase();
  const last = parts.pop();
  if (last === undefined) return text === first;
  let at = first.length;
  for (const part of parts) {
    const found = text.indexOf(part, at);
    if (found === -1) return false;
    at = found + part.length;
  }
  return text.startsWith(first) && text.endsWith(last) && at <= text.length - last.length;
}

const strength = ({ name }: DescriptorEntry): number =>
  isPattern(name) ? name.replaceAll('*', '').length : Number.MAX_SAFE_INTEGER;

/** Weakest first: patterns by how many characters they spell out and then as written, and exact names last. */
export function entriesOf({ scripts = {}, path, profile }: PlacedSection): DescriptorEntry[] {
  const source = profile === undefined ? 'descriptor' : 'profile';
  return Object.entries(scripts)
    .map(([name, settings]): DescriptorEntry => ({ name, settings, path: [...path, 'scripts', name], source }))
    .sort((a, b) => strength(a) - strength(b));
}

export function schedulesOf({ schedule = [] }: ScriptSettings): Exclude<ScheduleSetting, string>[] {
  return [schedule].flat().map((item) => (typeof item === 'string' ? { cron: item } : item));
}
