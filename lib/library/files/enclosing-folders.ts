import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { relativeTo } from './paths.js';

export const DEFAULT_LIBRARY = 'fluid-scripts';

export function foldersAbove(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...foldersAbove(parent)];
}

/** The nearest folder around `path` that is `listed`, or has the default name. */
export function libraryAbove(path: string, listed: string[]): string | undefined {
  // A repository may have the name too, and its app's sources are no scripts.
  const isLibrary = (folder: string): boolean =>
    listed.some((other) => relativeTo(other, folder) === '') ||
    (basename(folder) === DEFAULT_LIBRARY && !existsSync(join(folder, 'nest-cli.json')));
  return [path, ...foldersAbove(path)].find(isLibrary);
}

export function appRootAbove(library: string): string {
  return foldersAbove(library).find((folder) => existsSync(join(folder, 'package.json'))) ?? dirname(library);
}
