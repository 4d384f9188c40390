import { dirname, resolve } from 'node:path';
import { unique } from '../common/collections.js';
import { isFolder } from '../library/files/snapshot.js';
import { isWithin } from '../library/files/paths.js';
import { DEFAULT_LIBRARY } from '../library/files/enclosing-folders.js';
import type { FluidScriptOptions } from './options.js';
import { refuse } from './rules.js';

/** Where a relative path may point: into the working directory, or else beside the entry file. */
export function placesFor(path: string): string[] {
  const entryFile = process.argv[1];
  if (!entryFile) return [resolve(path)];
  // `node dist` names the folder of the entry file, not the file.
  return unique([resolve(path), resolve(isFolder(entryFile) ? entryFile : dirname(entryFile), path)]);
}

export function libraryFolders(options: FluidScriptOptions): { appLibraries: string[]; userLibrary?: string } {
  const appLibraries =
    options.appLibrary === undefined
      ? placesFor(DEFAULT_LIBRARY).filter(isFolder).slice(0, 1)
      : [options.appLibrary].flat().map(namedFolder);
  const userLibrary = options.userLibrary === undefined ? undefined : resolve(options.userLibrary);

  for (const [index, folder] of appLibraries.entries()) keepApart('appLibrary', folder, appLibraries.slice(0, index));
  // Creating the user library in a missing default folder would make it the application library of the next boot.
  const reserved = options.appLibrary === undefined && appLibraries.length === 0 ? placesFor(DEFAULT_LIBRARY) : [];
  if (userLibrary !== undefined) keepApart('userLibrary', userLibrary, [...appLibraries, ...reserved]);
  return { appLibraries, userLibrary };
}

function keepApart(option: string, folder: string, others: string[]): void {
  const other = others.find((candidate) => isWithin(candidate, folder) || isWithin(folder, candidate));
  if (other === undefined) return;
  refuse(option, `names ${folder}, which overlaps the application library ${other}. Keep each in a folder of its own.`);
}

function namedFolder(path: string): string {
  const places = placesFor(path);
  const fault = `names a folder that does not exist: ${places.join(' or ')}. Create it, or correct the path.`;
  return places.find(isFolder) ?? refuse('appLibrary', fault);
}
