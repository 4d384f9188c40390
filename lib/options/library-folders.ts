import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pathInLibrary } from '../loading/local-paths.js';
import type { FluidScriptOptions } from './options.js';
import { refuse } from './rules.js';

export const DEFAULT_LIBRARY = 'fluid-scripts';

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Where a relative path may point: into the working directory, or else beside the entry file. */
export function placesFor(path: string): string[] {
  const entryFile = process.argv[1];
  return [...new Set([resolve(path), ...(entryFile ? besideEntry(entryFile, path) : [])])];
}

function besideEntry(entryFile: string, path: string): string[] {
  // `node dist` names the folder of the entry file, not the file.
  return [resolve(isFolder(entryFile) ? entryFile : dirname(entryFile), path)];
}

export function libraryFolders(options: FluidScriptOptions): { appLibraries: string[]; userLibrary?: string } {
  const appLibraries =
    options.appLibrary === undefined
      ? placesFor(DEFAULT_LIBRARY).filter(isFolder).slice(0, 1)
      : [options.appLibrary].flat().map(namedFolder);
  const userLibrary = options.userLibrary === undefined ? undefined : resolve(options.userLibrary);

  const all = userLibrary === undefined ? appLibraries : [...appLibraries, userLibrary];
  for (const [index, folder] of all.entries()) {
    const other = all.slice(0, index).find((earlier) => contains(earlier, folder) || contains(folder, earlier));
    if (other === undefined) continue;
    const option = index < appLibraries.length ? 'appLibrary' : 'userLibrary';
    refuse(option, `names ${folder}, which overlaps ${other}. Keep each library in a folder of its own.`);
  }
  return { appLibraries, userLibrary };
}

const contains = (outer: string, inner: string): boolean => pathInLibrary(outer, inner) !== undefined;

function namedFolder(path: string): string {
  const places = placesFor(path);
  const fault = `names a folder that does not exist: ${places.join(' or ')}. Create it, or correct the path.`;
  return places.find(isFolder) ?? refuse('appLibrary', fault);
}
