import { builtinModules } from 'node:module';
import { dirname } from 'node:path';
import { didYouMean } from '../../../common/suggest.js';
import type { HostContainer } from '../host-container.js';
import { JAVA_CLASS_NAMES, JAVA_NAMES } from './java-names.js';
import { hasMember, memberNames, memberOf } from './members.js';
import { APP_CLASS_FIX, type ModuleLoader } from './module-loader.js';

export interface Member {
  value: unknown;
  /** The class or object that the value was read from. */
  holder?: unknown;
}

/** Where a walk ended: at the member, or with the reason why there is none. */
type Walk = Member | { missing: string };

function walk(root: unknown, path: string[], depth: number): Walk {
  let member: Member = { value: root };
  for (const [index, name] of path.entries()) {
    if (index < depth) continue;
    const holder = member.value;
    if (!hasMember(holder, name)) {
      const hint = didYouMean(name, memberNames(holder)) || ' Check the name against what it exports.';
      return { missing: `"${path.slice(0, index).join('.')}" has no member "${name}".${hint}` };
    }
    member = { value: memberOf(holder, name), holder };
  }
  return member;
}

/** The modules that a path may begin with, likeliest first: `a`, `a/b`, `@a/b` and `a.b` for `a.b.C`. */
function* modulesFor(path: string[], wildcard: boolean): Generator<{ specifier: string; depth: number }> {
  if (path[0] === 'node') {
    for (let depth = 2; depth <= path.length; depth++) {
      yield { specifier: `node:${path.slice(1, depth).join('/')}`, depth };
    }
    return;
  }
  const deepest = wildcard ? path.length : Math.max(1, path.length - 1);
  for (let depth = 1; depth <= deepest; depth++) {
    const prefix = path.slice(0, depth);
    yield { specifier: prefix.join('/'), depth };
    if (depth > 1) yield { specifier: `@${prefix.join('/')}`, depth };
    if (depth === 2) yield { specifier: prefix.join('.'), depth };
  }
}

/** Finds what a dotted path names: in `packages`, then among the Java names, the app's classes and the modules. */
export class DottedPaths {
  private readonly found = new Map<string, Member>();

  constructor(
    private readonly container: HostContainer,
    private readonly modules: ModuleLoader,
  ) {}

  async resolve(path: string[], wildcard: boolean, fromFile: string): Promise<Member> {
    if (path.some((segment) => !/^(@[\w-]+\/)?[\p{ID_Continue}$-]+(\/[\w-]+)*$/u.test(segment))) {
      throw new Error(`"${path.join('.')}" is not a dotted name, and cannot lead to a file. ${APP_CLASS_FIX}`);
    }
    const key = [dirname(fromFile), wildcard, ...path].join('\0');
    const result = this.found.get(key) ?? (await this.search(path, wildcard, fromFile));
    if ('missing' in result) throw new Error(result.missing);
    this.found.set(key, result);
    return result;
  }

  private async search(path: string[], wildcard: boolean, fromFile: string): Promise<Walk> {
    const [first = ''] = path;
    const entry = await this.modules.fromPackages(path, fromFile);
    const configured = entry && walk(entry.root, path, entry.depth);
    if (configured && 'value' in configured) return configured;
    if (!hasMember(JAVA_NAMES, first)) {
      return configured ?? this.inApp(first, path) ?? this.inModules(path, wildcard, fromFile);
    }
    const java = walk(JAVA_NAMES, path, 0);
    if ('value' in java) return java;
    const name = path.join('.');
    const hint = didYouMean(name, JAVA_CLASS_NAMES);
    const fix = 'Give scripts a counterpart through the "packages" option, or remove the import.';
    return configured ?? { missing: `The Java name "${name}" does not exist here.${hint} ${fix}` };
  }

  private inApp(className: string, path: string[]): Walk | undefined {
    const classes = this.container.classesNamed(className);
    if (classes.size === 0) return undefined;
    if (classes.size === 1) return walk([...classes.keys()][0], path, 1);
    return {
      missing:
        `The app has ${classes.size} classes named "${className}": ${[...classes.values()].join(' and ')}. ` +
        'List the one you mean in the "packages" option, and import it under that prefix.',
    };
  }

  private async inModules(path: string[], wildcard: boolean, fromFile: string): Promise<Walk> {
    let firstMiss: Walk | undefined;
    for (const { specifier, depth } of modulesFor(path, wildcard)) {
      const namespace = await this.modules.installed(specifier, fromFile);
      if (!namespace) continue;
      const namesModule = depth === path.length && !wildcard;
      if (namesModule && hasMember(namespace, 'default')) return { value: memberOf(namespace, 'default') };
      const result = walk(namespace, path, depth);
      if ('value' in result) return result;
      firstMiss ??= result;
    }
    return firstMiss ?? { missing: this.explainUnknown(path, wildcard) };
  }

  private explainUnknown(path: string[], wildcard: boolean): string {
    const last = path.at(-1) ?? '';
    if (path[0] === 'node' && path.length > 1) {
      return `Node has no built-in module "${path[1]}".${didYouMean(String(path[1]), builtinModules)}`;
    }
    if (path.length === 1 && !wildcard) {
      const hint = didYouMean(last, this.container.classNames());
      return `No provider, entity or package is named "${last}".${hint} List other classes in the "packages" option.`;
    }
    const prefix = (wildcard ? path : path.slice(0, -1)).join('.');
    const hint =
      this.container.classesNamed(last).size > 0
        ? ` The app's own class is "@import ${last}".`
        : didYouMean(prefix, this.modules.prefixes());
    return `Cannot find "${prefix}".${hint} Add that prefix to the "packages" option, or install it if it is a package.`;
  }
}
