import type { Connection, TextDocumentPositionParams } from 'vscode-languageserver/node.js';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { EMPTY_CATALOGUE, type Catalogue } from '../../library/language/catalogue.js';
import { complete, hover } from '../../library/language/complete.js';
import { toCompletionItems, toHover, toLocation } from './convert.js';
import type { Projects } from './projects.js';
import type { OpenScript, Workspace } from './workspace.js';

type Answer<T> = (script: OpenScript, source: string, offset: number) => Promise<T>;

/** Completion, hover and definition: TypeScript's answer where it has one, else the plain one. */
export function assist(connection: Connection, workspace: Workspace, projects: Projects): void {
  const atCursor =
    <T>(answer: Answer<T>) =>
    async ({ textDocument: { uri }, position }: TextDocumentPositionParams): Promise<T | null> => {
      const script = workspace.script(uri);
      if (!script) return null;
      // Typing changes the editor's document while an answer waits for the project.
      const source = script.document.getText();
      const document = TextDocument.create(uri, script.document.languageId, script.document.version, source);
      return answer({ ...script, document }, source, document.offsetAt(position));
    };

  const catalogueOf = async (script: OpenScript): Promise<Catalogue> =>
    (await projects.ask(script, (project) => project.catalogue())) ?? EMPTY_CATALOGUE;

  connection.onCompletion(
    atCursor(async (script, source, offset) => {
      const typed = await projects.ask(script, (project) => project.complete(script.file, source, offset));
      return toCompletionItems(script.document, typed ?? complete(source, offset, await catalogueOf(script)));
    }),
  );

  connection.onHover(
    atCursor(async (script, source, offset) => {
      const typed = await projects.ask(script, (project) => project.hover(script.file, source, offset));
      const found = typed ?? hover(source, offset, await catalogueOf(script));
      return found && toHover(script.document, found);
    }),
  );

  connection.onDefinition(
    atCursor(async (script, source, offset) => {
      const places = await projects.ask(script, (project) => project.definition(script.file, source, offset));
      return (places ?? []).map(toLocation);
    }),
  );
}
