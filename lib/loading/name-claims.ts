import { toProblem, type Problem } from '../problems/problem.js';
import type { Registry } from '../runtime/registry.js';
import { keyOf, type LibraryKind, type Script } from '../runtime/script.js';
import type { Entry } from './folder.js';

/** Decides which file holds each name, across both libraries, and keeps the registry in step. */
export class NameClaims {
  private readonly holders: Record<LibraryKind, Map<string, Entry>> = { application: new Map(), user: new Map() };
  private readonly blocked = new Set<Entry>();

  constructor(private readonly registry: Registry) {}

  holder(library: LibraryKind, name: string): Entry | undefined {
    return this.holders[library].get(keyOf(name));
  }

  /** Why a script in `file` cannot have its name, if it cannot. */
  conflict(script: Script, library: LibraryKind, file: string): Problem | undefined {
    const problem = (message: string): Problem =>
      toProblem(script.file, script.text, { offset: script.header.name?.offset ?? 0, message });
    const rival = this.holder(library, script.name);
    if (rival && rival.file !== file) {
      return problem(`The name "${script.name}" is taken by ${rival.file}. Rename the file, or give it another @Name.`);
    }
    const original = library === 'user' ? this.holder('application', script.name)?.active : undefined;
    if (!original || original.header.overridable) return undefined;
    return problem(
      `The name "${script.name}" belongs to the application script ${original.file}. ` +
        'Choose another name, or mark that script @Overridable.',
    );
  }

  /** Takes in entries whose latest version has changed. Returns every entry that it looked at again. */
  settle(changed: Entry[]): Entry[] {
    const entries = new Set([...changed, ...this.blocked, ...this.overridesOf(changed)]);
    const keys = new Set<string>();
    const previous = new Map([...entries].map((entry) => [entry, this.release(entry, keys)]));
    const keepsName = (entry: Entry): boolean => {
      const before = previous.get(entry);
      return before !== undefined && keyOf(before.name) === keyOf((entry.latest?.script ?? before).name);
    };
    // An application script comes before its override, and whoever had a name before any newcomer.
    const rank = (entry: Entry): number => (entry.library === 'user' ? 2 : 0) + (keepsName(entry) ? 0 : 1);
    const present = [...entries].filter(({ latest }) => latest).sort((a, b) => rank(a) - rank(b));

    for (const entry of present) {
      const script = entry.latest?.script ?? previous.get(entry);
      entry.conflict = script && this.claim(entry, script, keys);
      if (entry.conflict) this.blocked.add(entry);
    }
    for (const entry of present) {
      const lastGood = previous.get(entry);
      if (entry.conflict && lastGood) this.claim(entry, lastGood, keys);
    }
    for (const key of keys) this.publish(key);
    return present;
  }

  /** A change to an application script can take away the right to override it. */
  private overridesOf(changed: Entry[]): Entry[] {
    const names = changed.flatMap(({ library, latest }) => (library === 'application' && latest ? [latest.name] : []));
    return names.flatMap((name) => this.holder('user', name) ?? []);
  }

  private release(entry: Entry, keys: Set<string>): Script | undefined {
    const { active } = entry;
    this.blocked.delete(entry);
    entry.active = undefined;
    if (!active) return undefined;
    this.holders[entry.library].delete(keyOf(active.name));
    keys.add(keyOf(active.name));
    return active;
  }

  private claim(entry: Entry, script: Script, keys: Set<string>): Problem | undefined {
    const conflict = this.conflict(script, entry.library, entry.file);
    if (conflict) return conflict;
    entry.active = script;
    this.holders[entry.library].set(keyOf(script.name), entry);
    keys.add(keyOf(script.name));
    return undefined;
  }

  private publish(key: string): void {
    const original = this.holders.application.get(key)?.active;
    const override = this.holders.user.get(key)?.active;
    if (override) this.registry.put(override, 'user', original);
    else if (original) this.registry.put(original, 'application', undefined);
    else this.registry.remove(key);
  }
}
