import type { Header } from '../header/header.js';
import type { Problem } from '../../common/problem.js';
import type { DescriptorSection } from './descriptor.js';
import { sectionsOf, type DescriptorDocument, type PlacedSection } from './document.js';
import { entriesOf, matchesName, type DescriptorEntry } from './entries.js';
import { HeaderOverride } from './header-override.js';
import type { Overrides } from './overrides.js';

export const DISABLED_VARIABLE = 'FLUID_SCRIPTS_DISABLED';

/** A header as it holds in this process. */
export interface DeployedHeader {
  header: Header;
  overrides: Overrides;
  /** Why the environment or the descriptor keeps the script from running. */
  exclusion?: string;
  problems: Problem[];
  /** Places a fault with one of the header's interceptors, when the descriptor named them. */
  interceptorProblem?: (index: number, message: string) => Problem;
}

export const asWritten = (header: Header): DeployedHeader => ({ header, overrides: {}, problems: [] });

/** What the descriptor and the environment say under one profile. */
export class Deployment {
  /** The names and patterns of `FLUID_SCRIPTS_DISABLED`. */
  readonly disabled: string[];
  /** Weakest first. */
  readonly entries: DescriptorEntry[];
  private readonly sections: PlacedSection[];

  constructor(
    readonly document: DescriptorDocument | undefined,
    readonly profile: string,
    disabledList = '',
  ) {
    this.disabled = disabledList.split(',').flatMap((name) => name.trim() || []);
    this.sections = sectionsOf(document?.content ?? {}).filter((section) => (section.profile ?? profile) === profile);
    this.entries = this.sections.flatMap(entriesOf);
  }

  /** The top level's names, with the profile's in place of them. */
  merged<Key extends 'resources' | 'roles'>(key: Key): NonNullable<DescriptorSection[Key]> {
    const entries = this.sections.flatMap((section) => Object.entries(section[key] ?? {}));
    return Object.fromEntries(entries) as NonNullable<DescriptorSection[Key]>;
  }

  /** `original` is the header of the application script that this one overrides. */
  apply(name: string, header: Header, original?: Header): DeployedHeader {
    const deployed = this.applyDescriptor(name, header, original);
    if (!this.disabled.some((pattern) => matchesName(pattern, name))) return deployed;
    const overrides: Overrides = { ...deployed.overrides, enabled: 'environment' };
    return { ...deployed, overrides, exclusion: `${DISABLED_VARIABLE} names it` };
  }

  private applyDescriptor(name: string, written: Header, original: Header | undefined): DeployedHeader {
    const { document } = this;
    const entries = this.entries.filter((entry) => matchesName(entry.name, name));
    if (!document || entries.length === 0) return asWritten(written);
    const { header, overrides, faults, deciding } = new HeaderOverride(name, written, original, entries);
    const { enabled, interceptors } = deciding;
    const scope = enabled?.source === 'profile' ? ` for the profile "${this.profile}"` : '';
    return {
      header,
      overrides,
      exclusion: enabled && header.disabled ? `the descriptor disables "${enabled.name}"${scope}` : undefined,
      problems: faults.map(document.problem),
      interceptorProblem:
        interceptors &&
        ((index, message) => document.problem({ path: [...interceptors.path, 'interceptors', index], message })),
    };
  }
}
