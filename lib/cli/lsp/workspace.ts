import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { TextDocuments } from 'vscode-languageserver/node.js';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { attempt } from '../../common/attempt.js';
import { isScriptPath } from '../../library/files/file-kinds.js';
import { isWithin, relativeTo } from '../../library/files/paths.js';
import { libraryAbove } from '../../library/files/enclosing-folders.js';
import type { Settings } from './settings.js';

/** A script that is open in the editor. */
export interface OpenScript {
  document: TextDocument;
  file: string;
  library: string;
  /** Relative to `library`. */
  path: string;
}

export function pathOf(uri: string): string | undefined {
  return attempt(() => fileURLToPath(uri));
}

/** Tells scripts from the other files that an editor has open. */
export class Workspace {
  folders: string[] = [];
  settings: Settings = { libraries: [] };

  constructor(private readonly documents: TextDocuments<TextDocument>) {}

  script(uri: string): OpenScript | undefined {
    const [document, file] = [this.documents.get(uri), pathOf(uri)];
    if (!document || !file) return undefined;
    const listed = this.settings.libraries.flatMap((folder) => this.resolveInFolders(folder));
    const library = libraryAbove(file, listed);
    if (!library) return undefined;
    const path = relativeTo(library, file);
    return isScriptPath(path) ? { document, file, library, path } : undefined;
  }

  tsconfigFor(appRoot: string): string | undefined {
    const { tsconfig } = this.settings;
    return tsconfig && resolve(this.folders.find((folder) => isWithin(folder, appRoot)) ?? appRoot, tsconfig);
  }

  private resolveInFolders(path: string): string[] {
    return this.folders.length > 0 ? this.folders.map((folder) => resolve(folder, path)) : [resolve(path)];
  }
}
