import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { hasCapitalExtension, isHelperName, isScriptPath, isSourcePath } from '../../library/files/file-kinds.js';
import { libraryAbove } from '../../library/files/enclosing-folders.js';
import { relativeTo } from '../../library/files/paths.js';
import { scanScripts } from '../../library/files/scan.js';
import type { Changes } from '../../library/loading/folder.js';

/** By the folder of each library, what to load from it. */
export type Selection = Map<string, Changes>;

/** A script's name and helpers depend on its library, so a file or a subfolder is read as a part of that. */
export function select(paths: string[], knownLibraries: string[]): Selection {
  const selection: Selection = new Map();
  for (const path of paths.map((given) => resolve(given))) {
    const isFolder = statSync(path).isDirectory();
    const root = libraryAbove(path, knownLibraries) ?? (isFolder ? path : dirname(path));
    const [before, added] = [selection.get(root) ?? [], scriptsAt(root, relativeTo(root, path), isFolder)];
    selection.set(root, before === 'everything' || added === 'everything' ? 'everything' : [...before, ...added]);
  }
  return selection;
}

function scriptsAt(root: string, path: string, isFolder: boolean): Changes {
  // Any script may import a helper.
  const isHelper = path.split('/').some(isHelperName) && (isFolder || isSourcePath(path));
  if (path === '' || isHelper) return 'everything';
  if (!isFolder) return isScriptPath(path) || hasCapitalExtension(path) ? [path] : [];
  const { paths, misnamed } = scanScripts(root);
  return [...paths, ...misnamed].filter((script) => script.startsWith(`${path}/`));
}
