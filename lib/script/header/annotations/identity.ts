import type { AnnotationDefinition } from '../annotation.js';
import { parseDuration } from '../duration.js';
import { scriptNameFault } from '../script-name.js';

/** The row of an annotation that has no arguments and sets a flag. */
function marker(name: string, flag: 'disabled' | 'singleton' | 'overridable', summary: string): AnnotationDefinition {
  return { name, summary, example: `@${name}`, arguments: [], apply: (_use, { header }) => (header[flag] = true) };
}

export const IDENTITY_ANNOTATIONS: readonly AnnotationDefinition[] = [
  {
    name: 'Name',
    summary: 'Names the script, in place of the name made from its path.',
    example: '@Name("ExpireCarts")',
    arguments: [{ name: 'value', kind: 'key', required: true, summary: 'The name, unique in any letter case.' }],
    apply({ args }, { header }) {
      const value = args.require('value', 'key');
      const fault = scriptNameFault(value);
      if (fault !== undefined) throw args.fault('value', fault);
      header.name = { value, offset: args.offsetOf('value') };
    },
  },
  {
    name: 'Description',
    summary: 'Says what the script does, wherever it is listed.',
    example: '@Description("Close idle carts")',
    arguments: [{ name: 'value', kind: 'text', required: true, summary: 'The description.' }],
    apply({ args }, { header }) {
      header.description = args.require('value', 'text');
    },
  },
  {
    name: 'Tags',
    summary: 'Labels the script in listings.',
    example: '@Tags({"carts", "housekeeping"})',
    arguments: [{ name: 'value', kind: 'keys', required: true, summary: 'The tags.' }],
    apply({ args }, { header }) {
      header.tags = [...new Set(args.require('value', 'keys'))];
    },
  },
  marker('Disabled', 'disabled', 'Lists the script, but nothing runs it until it is enabled.'),
  {
    name: 'Profile',
    summary: 'Enables the script only under these profiles.',
    example: '@Profile({"development", "test"})',
    arguments: [{ name: 'value', kind: 'keys', required: true, summary: 'The profiles. A leading "!" negates.' }],
    apply({ args }, { header }) {
      const profiles = args.require('value', 'keys');
      // "dev, test" would match no profile, and the script would never run.
      if (profiles.length === 0 || !profiles.every((profile) => /^!?[^\s!,&|]+$/.test(profile))) {
        const fix = 'Write each on its own, as in @Profile({"development", "test"}) or @Profile("!production").';
        throw args.fault('value', `@Profile takes one or more names of profiles. ${fix}`);
      }
      header.profiles = profiles;
    },
  },
  {
    name: 'Timeout',
    summary: 'Limits a whole run, awaited time included.',
    example: '@Timeout("30s")',
    arguments: [{ name: 'value', kind: 'key', required: true, summary: '"500ms", "30s", "5m", "2h" or "none".' }],
    apply({ args }, { header }) {
      header.timeoutMs = parseDuration(args.require('value', 'key'));
      if (header.timeoutMs !== undefined) return;
      const fix = 'Write it like "500ms", "30s", "5m", "2h" or "none".';
      throw args.fault('value', `This is not a time between 1 ms and 596 hours. ${fix}`);
    },
  },
  marker('Singleton', 'singleton', 'Allows one run at a time. Further calls wait.'),
  marker('Overridable', 'overridable', 'Lets a user script of the same name replace this one.'),
];
