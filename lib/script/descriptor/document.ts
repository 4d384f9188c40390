import { fileProblem, positionAt, type Finding, type Problem } from '../../common/problem.js';
import type { Descriptor, DescriptorSection } from './descriptor.js';

/** The keys and list positions that lead to a value. */
export type Path = readonly (string | number)[];

/** What is wrong at a path. The message names the cause and then the fix. */
export interface Fault {
  path: Path;
  message: string;
}

/** A descriptor, and the way back from its values to where they were written. */
export interface DescriptorDocument<Content = Descriptor> {
  content: Content;
  problem(fault: Fault): Problem;
}

export interface PlacedSection extends DescriptorSection {
  path: Path;
  profile: string | undefined;
}

/** The top level, and then each profile's section. */
export function sectionsOf({ profiles = {}, ...top }: Descriptor): PlacedSection[] {
  const named = Object.entries(profiles).map(([profile, section]) => ({
    ...section,
    path: ['profiles', profile],
    profile,
  }));
  return [{ ...top, path: [], profile: undefined }, ...named];
}

/** It leaves out the text of the line, which may hold a secret. */
export function problemIn(file: string, text: string, { offset, message }: Finding): Problem {
  return { ...fileProblem(file, message), ...positionAt(text, offset) };
}

function printStep(key: string): string {
  if (/^[a-z$_]\w*$/i.test(key)) return `.${key}`;
  return /^\d+$/.test(key) ? `[${key}]` : `[${JSON.stringify(key)}]`;
}

export function printFault({ path, message }: Fault): string {
  return `${path.map(String).map(printStep).join('').replace(/^\./, '') || 'The descriptor'}: ${message}`;
}

export function objectDocument(content: unknown): DescriptorDocument<unknown> {
  return { content, problem: (fault) => fileProblem('<descriptor option>', printFault(fault)) };
}
