import { builtinModules, isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getOrAdd } from '../../../common/collections.js';
import { messageOf } from '../../../common/errors.js';
import { didYouMean } from '../../../common/suggest.js';
import { hasMember, memberOf, toNamespace } from './members.js';
import { appOrigins, findModule, loadBuiltin, loadFile } from './node-modules.js';

export type Packages = Record<string, string | object>;

export const APP_CLASS_FIX = 'Import a class of the app by its name alone, or list it in the "packages" option.';

function refuseUnlessPackage(specifier: string): void {
  if (/^\.\.?(\/|$)/.test(specifier)) {
    throw new Error(`"${specifier}" cannot be loaded while the script runs. Use an import statement for a helper.`);
  }
  // The resolver reads a URL as the URL parser does, which drops spaces, tabs and line breaks.
  const isUrl = URL.canParse(specifier) && !/^node:/i.test(specifier);
  const isLocation = isUrl || /^([/\\]|(?!node:)[a-z][a-z\d+.-]*:)/i.test(specifier);
  if (isLocation || specifier.split(/[/\\]/).some((segment) => /^(\.|%2e){1,2}$/i.test(segment))) {
    throw new Error(
      `"${specifier}" is a path or URL, which could load a second copy of the app's code. ` +
        `Import a package by its name, and a helper by a relative path. ${APP_CLASS_FIX}`,
    );
  }
}

/** Loads what a specifier names: an entry of `packages`, a Node built-in or an npm package. */
export class ModuleLoader {
  private readonly packages: Map<string, string | object>;
  private readonly appOrigins = appOrigins();
  private readonly loading = new Map<string, Promise<object | undefined>>();

  /** With `onPackageSkipped`, an npm package is looked for but not loaded, since loading runs its code. */
  constructor(
    packages: Packages,
    private readonly onPackageSkipped?: () => void,
  ) {
    this.packages = new Map(Object.entries(packages));
  }

  prefixes(): string[] {
    return [...this.packages.keys()];
  }

  /** The entry of `packages` with the longest prefix of `path`, and how many segments that prefix has. */
  async fromPackages(path: string[], fromFile: string): Promise<{ root: object; depth: number } | undefined> {
    for (let depth = path.length; depth > 0; depth--) {
      const prefix = path.slice(0, depth).join('.');
      const entry = this.packages.get(prefix);
      if (entry === undefined) continue;
      if (typeof entry !== 'string') return { root: entry, depth };
      // The app wrote this specifier, so it may be a path, and a relative one starts from the app.
      const specifier = entry.startsWith('file:') ? fileURLToPath(entry) : entry;
      const root = await this.load(specifier, entry.startsWith('.') ? undefined : fromFile);
      if (root) return { root, depth };
      throw new Error(
        `The "packages" option maps "${prefix}" to "${entry}", which cannot be found. Install it or correct the option.`,
      );
    }
    return undefined;
  }

  /** An npm package or built-in, or nothing when there is none of that name. */
  async installed(specifier: string, fromFile: string): Promise<object | undefined> {
    refuseUnlessPackage(specifier);
    if (!this.onPackageSkipped || isBuiltin(specifier)) return this.load(specifier, fromFile);
    if ((await findModule(specifier, [resolve(fromFile), ...this.appOrigins])) === undefined) return undefined;
    this.onPackageSkipped();
    return {};
  }

  async import(specifier: string, fromFile: string): Promise<object> {
    const namespace = (await this.configured(specifier, fromFile)) ?? (await this.installed(specifier, fromFile));
    if (namespace) return namespace;
    const hint = didYouMean(specifier, [...this.prefixes(), ...builtinModules.map((name) => `node:${name}`)]);
    if (specifier.startsWith('node:')) throw new Error(`Node has no built-in module "${specifier}".${hint}`);
    throw new Error(`Cannot find the package "${specifier}".${hint} Install it, or add it to the "packages" option.`);
  }

  private async configured(specifier: string, fromFile: string): Promise<object | undefined> {
    const path = specifier.split('.');
    const entry = await this.fromPackages(path, fromFile);
    if (!entry) return undefined;
    let value: unknown = entry.root;
    for (const name of path.slice(entry.depth)) {
      if (!hasMember(value, name)) return undefined;
      value = memberOf(value, name);
    }
    const isLoadedModule = typeof this.packages.get(specifier) === 'string';
    return isLoadedModule ? entry.root : toNamespace(value);
  }

  private load(specifier: string, fromFile: string | undefined): Promise<object | undefined> {
    const key = `${fromFile === undefined ? '' : dirname(fromFile)}\0${specifier}`;
    return getOrAdd(this.loading, key, () => {
      const loading = this.findAndLoad(specifier, fromFile === undefined ? [] : [resolve(fromFile)]);
      // A miss is forgotten, so that a reload finds a package that was installed since.
      const forget = (): boolean => this.loading.delete(key);
      loading.then((namespace) => namespace ?? forget(), forget);
      return loading;
    });
  }

  private async findAndLoad(specifier: string, scriptOrigins: string[]): Promise<object | undefined> {
    if (isBuiltin(specifier)) return loadBuiltin(specifier);
    if (specifier.startsWith('node:')) return undefined;
    const file = await findModule(specifier, [...scriptOrigins, ...this.appOrigins]);
    if (file === undefined) return undefined;
    try {
      return await loadFile(file);
    } catch (cause) {
      throw new Error(`"${specifier}" failed to load: ${messageOf(cause)}`, { cause });
    }
  }
}
