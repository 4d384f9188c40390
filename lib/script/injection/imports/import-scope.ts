import { isBuiltin } from 'node:module';
import { namesOf, type DottedImport, type Located, type ModuleImport, type TypeRef } from '../../header/header.js';
import { isVariableName } from '../../header/variable-name.js';
import { unique } from '../../../common/collections.js';
import { messageOf } from '../../../common/errors.js';
import type { Finding } from '../../../common/problem.js';
import { didYouMean } from '../../../common/suggest.js';
import type { Binding, LibraryExport } from '../binding.js';
import type { DottedPaths, Member } from './dotted-paths.js';
import { TYPE_ONLY } from './java-names.js';
import { hasMember, hasMembers, keepReceiver, memberNames, memberOf } from './members.js';
import type { ModuleLoader } from './module-loader.js';

/** What a script's imports say about a type in its header. */
export interface ScriptType {
  /** Without a package prefix, and as the class calls itself when it was imported under another name. */
  name: string;
  /** The imported values that it may stand for. */
  values: unknown[];
  /** The script chose the value, so no namesake may stand in for it. Wildcards only offer candidates. */
  exact: boolean;
}

interface Wildcard {
  source: DottedImport;
  holder: object;
}

/** The names that one script's imports bring. */
export class ImportScope {
  readonly findings: Finding[] = [];
  /** Names whose import has a finding, so that their uses need not get a second one. */
  readonly broken = new Set<string>();
  private readonly explicit = new Map<string, Member & Located>();
  private readonly wildcards: Wildcard[] = [];
  private readonly fromLibraries = new Map<string, LibraryExport>();

  constructor(
    private readonly file: string,
    private readonly modules: ModuleLoader,
    private readonly paths: DottedPaths,
  ) {}

  async add(source: DottedImport | ModuleImport): Promise<void> {
    try {
      await (source.kind === 'dotted' ? this.addDotted(source) : this.addModule(source));
    } catch (error) {
      this.findings.push({ offset: source.offset, message: messageOf(error) });
      for (const { local } of namesOf(source)) this.broken.add(local);
    }
  }

  /** Rejects when a dotted name leads nowhere. */
  async lookUpType({ name }: TypeRef): Promise<ScriptType> {
    const path = name.split('.');
    const [first = name, ...rest] = path;
    const last = rest.at(-1) ?? first;
    const imported = this.explicit.get(first);
    if (imported) {
      let { value } = imported;
      for (const member of rest) {
        if (!hasMember(value, member)) throw new Error(`The import "${first}" has no "${member}". Correct the type.`);
        value = memberOf(value, member);
      }
      return exactly(last, value);
    }
    if (rest.length > 0) return exactly(last, (await this.paths.resolve(path, false, this.file)).value);
    const holders = this.wildcards.map(({ holder }) => holder).filter((holder) => hasMember(holder, name));
    const values = unique(holders.map((holder) => memberOf(holder, name))).filter((value) => value !== TYPE_ONLY);
    return { name, values, exact: false };
  }

  /** `declared` holds the script's other variables, which no import may replace. */
  bindings(declared: ReadonlySet<string>, wants: (name: string) => boolean): Binding[] {
    const isFree = (name: string): boolean => !declared.has(name) && !this.explicit.has(name);
    const members = new Map<string, Member>(this.wildcardMembers((name) => wants(name) && isFree(name)));
    for (const [name, member] of this.explicit) {
      if (!declared.has(name)) members.set(name, member);
      else if (member.value !== TYPE_ONLY) this.reportTwice(name, member.offset);
    }
    return [...members]
      .filter(([, { value }]) => value !== TYPE_ONLY)
      .map(([name, { value, holder }]) => ({
        kind: 'constant',
        name,
        value: holder === undefined ? value : keepReceiver(holder, name, value),
        from: this.fromLibraries.get(name),
      }));
  }

  private async addDotted(source: DottedImport): Promise<void> {
    const { path, wildcard, offset } = source;
    const { value, holder } = await this.paths.resolve(path, wildcard, this.file);
    const name = path.at(-1) ?? '';
    if (wildcard) {
      if (!hasMembers(value)) throw new Error(`"${path.join('.')}" has no members to import. Remove the ".*".`);
      this.wildcards.push({ source, holder: value });
    } else if (isVariableName(name)) {
      this.declare(name, { value, holder: source.static ? holder : undefined, offset });
      if (path.length > 1 || isBuiltin(name)) this.noteLibrary(name, path.join('.'), '*');
    } else {
      throw new Error(`"${name}" cannot be a variable's name. Rename it, as in: @import { a as b } from "package".`);
    }
  }

  private async addModule({ specifier, names }: ModuleImport): Promise<void> {
    const namespace = await this.modules.import(specifier, this.file);
    for (const { imported, local, offset } of names) {
      if (imported === '*' || hasMember(namespace, imported)) {
        this.declare(local, { value: imported === '*' ? namespace : memberOf(namespace, imported), offset });
        this.noteLibrary(local, specifier, imported);
        continue;
      }
      const fix =
        imported === 'default'
          ? ` Write "import * as ${local}", or name the exports in braces.`
          : didYouMean(imported, memberNames(namespace)) || ' If it is only a type, write "import type".';
      this.findings.push({ offset, message: `"${specifier}" has no export "${imported}".${fix}` });
      this.broken.add(local);
    }
  }

  private noteLibrary(name: string, specifier: string, imported: string): void {
    const isFromApp = this.modules.prefixes().some((prefix) => `${specifier}.`.startsWith(`${prefix}.`));
    if (!isFromApp) this.fromLibraries.set(name, { specifier, imported });
  }

  private declare(name: string, member: Member & Located): void {
    const earlier = this.explicit.get(name);
    if (!earlier || earlier.value === TYPE_ONLY) this.explicit.set(name, member);
    else if (member.value !== TYPE_ONLY && !Object.is(earlier.value, member.value)) {
      this.reportTwice(name, member.offset);
    }
  }

  private reportTwice(name: string, offset: number): void {
    const message = `"${name}" is declared twice. Remove one, or import it under another name.`;
    this.findings.push({ offset, message });
  }

  private wildcardMembers(isWanted: (name: string) => boolean): Map<string, Member> {
    const members = new Map<string, Member & { from: string }>();
    for (const { source, holder } of this.wildcards) {
      const from = source.path.join('.');
      for (const name of memberNames(holder)) {
        if (!isWanted(name) || !isVariableName(name)) continue;
        const value = this.read(holder, name, source.offset);
        const earlier = members.get(name);
        if (value === TYPE_ONLY) continue;
        if (!earlier) members.set(name, { value, holder: source.static ? holder : undefined, from });
        else if (!Object.is(earlier.value, value)) {
          const cause = `Both ${earlier.from}.* and ${from}.* have a "${name}".`;
          const message = `${cause} Import the one you mean by name, as in: @import ${from}.${name}`;
          this.findings.push({ offset: source.offset, message });
        }
      }
    }
    return members;
  }

  /** A member may be a getter that throws. */
  private read(holder: object, name: string, offset: number): unknown {
    try {
      return memberOf(holder, name);
    } catch (error) {
      this.findings.push({ offset, message: `"${name}" cannot be imported, as reading it fails: ${messageOf(error)}` });
      return undefined;
    }
  }
}

function exactly(written: string, value: unknown): ScriptType {
  if (value === TYPE_ONLY) return { name: written, values: [], exact: false };
  return { name: (typeof value === 'function' && value.name) || written, values: [value], exact: true };
}
