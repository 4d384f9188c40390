import type { Header } from '../header/header.js';
import { formatProblem, type Problem } from '../../common/problem.js';
import { didYouMean, nearest } from '../../common/suggest.js';
import { DISABLED_VARIABLE, type Deployment } from './deployment.js';
import { sectionsOf, type Fault } from './document.js';
import { entriesOf, isPattern, matchesName, type DescriptorEntry } from './entries.js';

/** Every script by name. One that does not load has no header. */
export type KnownScripts = Map<string, Header | undefined>;

const matching = (pattern: string, scripts: KnownScripts): string[] =>
  [...scripts.keys()].filter((name) => matchesName(pattern, name));

function unmatched({ name, path }: DescriptorEntry, scripts: KnownScripts): Fault[] {
  if (matching(name, scripts).length > 0) return [];
  const fix = didYouMean(name, scripts.keys()) || ' Correct the name, or remove the entry.';
  return [{ path, message: `No script ${isPattern(name) ? 'matches this pattern' : 'has this name'}.${fix}` }];
}

/** The exact names in force that no script has. */
export function unknownScripts({ document, entries }: Deployment, scripts: KnownScripts): Problem[] {
  if (!document) return [];
  return entries.flatMap((entry) => (isPattern(entry.name) ? [] : unmatched(entry, scripts))).map(document.problem);
}

/** What has no effect, and may be a slip or may be meant. */
export function idleSettings(deployment: Deployment, scripts: KnownScripts): string[] {
  const { document, entries, disabled, profile } = deployment;
  const unknownNames = disabled
    .filter((name) => matching(name, scripts).length === 0)
    .map((name) => {
      const fix = didYouMean(name, scripts.keys()) || ' Separate names with commas, without quotes.';
      return `${DISABLED_VARIABLE} names ${JSON.stringify(name)}, which matches no script.${fix}`;
    });
  if (!document) return unknownNames;
  const others = sectionsOf(document.content).filter((section) => (section.profile ?? profile) !== profile);
  const faults = [
    ...misspeltProfile(Object.keys(document.content.profiles ?? {}), profile),
    ...idleEntries(entries, others.flatMap(entriesOf), scripts),
  ];
  return [...unknownNames, ...faults.map((fault) => formatProblem(document.problem(fault)))];
}

/** The patterns in force that match no script, or set what none of their scripts has. */
export function idlePatterns({ document, entries }: Deployment, scripts: KnownScripts): Problem[] {
  return document ? idleEntries(entries, [], scripts).map(document.problem) : [];
}

function idleEntries(inForce: DescriptorEntry[], ofOtherProfiles: DescriptorEntry[], scripts: KnownScripts): Fault[] {
  const patterns = inForce.filter(({ name }) => isPattern(name));
  return [
    ...[...patterns, ...ofOtherProfiles].flatMap((entry) => unmatched(entry, scripts)),
    ...patterns.flatMap((entry) => idleKeys(entry, scripts)),
  ];
}

function misspeltProfile(profiles: string[], active: string): Fault[] {
  if (profiles.includes(active)) return [];
  const near = nearest(active, profiles) ?? profiles.find((name) => active.startsWith(name) || name.startsWith(active));
  const message = `This section is not applied, because the active profile is "${active}". Rename it if it should be.`;
  return near === undefined ? [] : [{ path: ['profiles', near], message }];
}

function idleKeys({ name, settings, path }: DescriptorEntry, scripts: KnownScripts): Fault[] {
  const headers = matching(name, scripts).flatMap((script) => scripts.get(script) ?? []);
  if (headers.length === 0) return [];
  const kinds = new Set(headers.flatMap(({ triggers }) => triggers.map(({ kind }) => kind)));
  const params = new Set(headers.flatMap((header) => header.params.map((param) => param.name)));
  const idle = Object.keys(settings.params ?? {}).flatMap((param) => (params.has(param) ? [] : [['params', param]]));
  if (settings.startupOrder !== undefined && !kinds.has('startup')) idle.push(['startupOrder']);
  if ([settings.schedule ?? []].flat().length > 0 && !kinds.has('schedule')) idle.push(['schedule']);
  const message = 'No script that matches the pattern has this. Correct it, or remove it.';
  return idle.map((steps) => ({ path: [...path, ...steps], message }));
}
