import { toProblem, type Finding, type Problem } from '../../common/problem.js';
import type { Registry } from '../../execution/registry.js';
import { keyOf, type LibraryKind, type Script } from '../../execution/script.js';
import type { ScriptFile } from './folder.js';
import { unapprovableRuns } from './script-checks.js';

export type Publisher = Pick<Registry, 'put' | 'remove'>;

/** Decides which file holds each name, across both libraries, and keeps the registry in step. */
export class NameClaims {
  private readonly holders: Record<LibraryKind, Map<string, ScriptFile>> = { application: new Map(), user: new Map() };
  private readonly blocked = new Set<ScriptFile>();
  /** The names that have been released or claimed since the registry last heard of them. */
  private readonly unpublished = new Set<string>();

  constructor(private readonly registry: Publisher) {}

  holder(library: LibraryKind, name: string): ScriptFile | undefined {
    return this.holders[library].get(keyOf(name));
  }

  /** Why a script in `file` cannot have its name or its metric's, if it cannot. */
  conflict(script: Script, library: LibraryKind, file: string): Problem | undefined {
    const problem = (message: string): Problem =>
      toProblem(script.file, script.text, { offset: script.header.name?.offset ?? 0, message });
    const rival = this.holder(library, script.name);
    if (rival && rival.file !== file) {
      return problem(`The name "${script.name}" is taken by ${rival.file}. Rename the file, or give it another @Name.`);
    }
    const original = library === 'user' ? this.holder('application', script.name)?.active : undefined;
    if (original && !original.header.overridable) {
      return problem(
        `The name "${script.name}" belongs to the application script ${original.file}. ` +
          'Choose another name, or mark that script @Overridable.',
      );
    }
    const finding =
      (original && unapprovableRuns(script.header, original.header.security)[0]) ?? this.metricClash(script);
    return finding && toProblem(script.file, script.text, finding);
  }

  /** Takes in entries whose latest version has changed. Returns every entry that it looked at again. */
  settle(changed: ScriptFile[]): ScriptFile[] {
    const candidates = [...changed, ...this.blocked];
    const entries = new Set([...candidates, ...this.overridesOf(candidates)]);

    const previous = new Map([...entries].map((entry) => [entry, this.release(entry)]));
    const present = [...entries].filter(({ latest }) => latest);
    // What a user script may be called depends on where the application's scripts have ended up.
    for (const kind of ['application', 'user']) {
      const ofKind = present.filter(({ library }) => library === kind);
      this.assignNames(ofKind, previous);
    }
    for (const entry of present) if (entry.conflict) this.blocked.add(entry);
    for (const key of this.unpublished) this.publish(key);
    return present;
  }

  /**
   * Whoever had a name comes before any newcomer. Scripts may trade names, so all let go of theirs at first; when one
   * cannot have its new name, it takes its old one back and the others try again.
   */
  private assignNames(entries: ScriptFile[], previous: Map<ScriptFile, Script | undefined>): void {
    const moving = new Set<ScriptFile>();
    for (const entry of entries) {
      const lastGood = previous.get(entry);
      const script = entry.latest?.script ?? lastGood;
      const keepsName = script && lastGood && keyOf(script.name) === keyOf(lastGood.name);
      entry.conflict = keepsName ? this.claim(entry, script) : undefined;
      if (entry.conflict) this.claim(entry, lastGood!);
      if (script && !keepsName) moving.add(entry);
    }
    for (;;) {
      for (const entry of moving) entry.conflict = this.claim(entry, entry.latest!.script!);
      const stuck = [...moving].filter((entry) => entry.conflict && previous.get(entry));
      if (stuck.length === 0) return;
      for (const entry of moving) this.release(entry);
      for (const entry of stuck) {
        moving.delete(entry);
        this.claim(entry, previous.get(entry)!);
      }
    }
  }

  private metricClash({ name, exclusion, header: { metric } }: Script): Finding | undefined {
    if (!metric || exclusion) return undefined;
    const rival = [...this.holders.application.values(), ...this.holders.user.values()]
      .map(({ active }) => active!)
      .find(
        (other) => other.header.metric?.name === metric.name && !other.exclusion && keyOf(other.name) !== keyOf(name),
      );
    if (!rival) return undefined;
    const message = `The metric "${metric.name}" is taken by ${rival.file}. Choose another name.`;
    return { offset: metric.offset, message };
  }

  /** A change to an application script can take away the right to override it. */
  private overridesOf(entries: ScriptFile[]): ScriptFile[] {
    const names = entries.flatMap(({ library, latest }) => (library === 'application' && latest ? [latest.name] : []));
    return names.flatMap((name) => this.holder('user', name) ?? []);
  }

  private release(entry: ScriptFile): Script | undefined {
    const { active } = entry;
    this.blocked.delete(entry);
    entry.active = undefined;
    if (!active) return undefined;
    this.holders[entry.library].delete(keyOf(active.name));
    this.unpublished.add(keyOf(active.name));
    return active;
  }

  private claim(entry: ScriptFile, script: Script): Problem | undefined {
    const conflict = this.conflict(script, entry.library, entry.file);
    if (conflict) return conflict;
    entry.active = script;
    this.holders[entry.library].set(keyOf(script.name), entry);
    this.unpublished.add(keyOf(script.name));
    return undefined;
  }

  private publish(key: string): void {
    this.unpublished.delete(key);
    const original = this.holders.application.get(key)?.active;
    const override = this.holders.user.get(key)?.active;
    if (override) this.registry.put(override, 'user', original);
    else if (original) this.registry.put(original, 'application', undefined);
    else this.registry.remove(key);
  }
}
