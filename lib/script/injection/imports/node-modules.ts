import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { toNamespace } from './members.js';

/** This file is built twice. Test runners define `exports` for ES modules too, but only the compiler marks it. */
const IS_COMMONJS_BUILD = typeof exports === 'object' && Object.hasOwn(exports, '__esModule');

const NEEDS_IMPORT = new Set(['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE']);

/** The files from which the app itself finds packages: its entry file, and one in the working directory. */
export function appOrigins(): string[] {
  const entry = process.argv[1];
  const entries = entry === undefined ? [] : [existsSync(entry) ? realpathSync(entry) : resolve(entry)];
  return [...entries, resolve('package.json')];
}

function resolveForRequire(specifier: string, origin: string): string {
  return createRequire(origin).resolve(specifier);
}

async function resolveForImport(specifier: string, origin: string): Promise<string> {
  const { moduleResolve } = await import('import-meta-resolve');
  return fileURLToPath(moduleResolve(specifier, pathToFileURL(origin), new Set(['node', 'import'])));
}

/** The conditions of the host's own module system come first, so that a script gets the host's copy of a package. */
export async function findModule(specifier: string, origins: string[]): Promise<string | undefined> {
  const resolvers = IS_COMMONJS_BUILD ? [resolveForRequire, resolveForImport] : [resolveForImport, resolveForRequire];
  for (const origin of origins) {
    for (const resolver of resolvers) {
      try {
        return await resolver(specifier, origin);
      } catch {
        // Not to be had from here under these conditions.
      }
    }
  }
  return undefined;
}

export function loadBuiltin(specifier: string): object {
  return toNamespace(createRequire(resolve('package.json'))(specifier));
}

export async function loadFile(file: string): Promise<object> {
  const load = createRequire(file);
  const url = pathToFileURL(file).href;
  if (!IS_COMMONJS_BUILD && !/\.(json|node)$/.test(file)) {
    const namespace = (await import(url)) as object;
    // Node only guesses at the names that a CommonJS file exports; its cache entry has them all.
    const commonJs = load.cache[file];
    return commonJs?.loaded ? toNamespace(commonJs.exports) : namespace;
  }
  try {
    return toNamespace(load(file));
  } catch (error) {
    if (!NEEDS_IMPORT.has(String((error as NodeJS.ErrnoException | undefined)?.code))) throw error;
    // Written as text, because the CommonJS build turns every `import()` into `require`.
    return new Function('url', 'return import(url)')(url) as Promise<object>;
  }
}
