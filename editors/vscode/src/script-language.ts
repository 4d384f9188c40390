import { resolve } from 'node:path';
import { languages, workspace, type TextDocument } from 'vscode';
import { isScriptPath } from '../../../lib/library/files/file-kinds.js';
import { relativeTo } from '../../../lib/library/files/paths.js';
import { libraryAbove } from '../../../lib/library/files/enclosing-folders.js';
import { currentSettings } from './settings.js';

export const LANGUAGE = 'fluid-script';

/**
 * Applies the server's own rule of what a script is. The manifest's patterns come close, but cannot know the setting
 * `libraries`, nor that a folder named fluid-scripts is a whole app.
 */
export async function assignLanguage(document: TextDocument): Promise<void> {
  const { uri, languageId } = document;
  if (uri.scheme !== 'file' || !/\.m?[jt]s$/.test(uri.path)) return;
  const ordinary = uri.path.endsWith('ts') ? 'typescript' : 'javascript';
  const wanted = isScript(uri.fsPath) ? LANGUAGE : ordinary;
  if (languageId !== wanted && [LANGUAGE, ordinary].includes(languageId)) {
    await languages.setTextDocumentLanguage(document, wanted);
  }
}

function isScript(file: string): boolean {
  const { libraries } = currentSettings();
  const listed = (workspace.workspaceFolders ?? []).flatMap(({ uri }) =>
    libraries.map((folder) => resolve(uri.fsPath, folder)),
  );
  const library = libraryAbove(file, listed);
  return library !== undefined && isScriptPath(relativeTo(library, file));
}
