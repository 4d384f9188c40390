import { Console } from 'node:console';
import * as lsp from 'vscode-languageserver/node.js';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { assist } from './assistance.js';
import { COMMANDS, offerCommands } from './commands.js';
import { Diagnostics } from './diagnostics.js';
import { Editor } from './editor.js';
import { Projects } from './projects.js';
import { readSettings } from './settings.js';
import { pathOf, Workspace } from './workspace.js';

const CAPABILITIES: lsp.ServerCapabilities = {
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
  completionProvider: { triggerCharacters: ['.', '@', '"', "'"] },
  hoverProvider: true,
  definitionProvider: true,
  codeLensProvider: { resolveProvider: false },
  executeCommandProvider: { commands: [...COMMANDS.keys()] },
};

/** Serves one client on standard input and output. The connection ends the process when that client goes. */
export function serve(): void {
  // Standard output is the protocol's alone, whatever a library logs.
  globalThis.console = new Console(process.stderr);
  const connection = lsp.createConnection(process.stdin, process.stdout);
  const editor = new Editor(connection);
  process.on('uncaughtException', editor.logFault).on('unhandledRejection', editor.logFault);

  const documents = new lsp.TextDocuments(TextDocument);
  const workspace = new Workspace(documents);
  const projects = new Projects(workspace, editor);
  const diagnostics = new Diagnostics(connection, workspace, projects, editor);
  let initialOptions: { output?: unknown } | undefined;

  function recheck(): void {
    projects.markStale();
    for (const uri of documents.keys()) diagnostics.schedule(uri);
  }

  connection.onInitialize(({ initializationOptions, workspaceFolders, rootUri, capabilities }) => {
    initialOptions = initializationOptions as typeof initialOptions;
    editor.hasOutputPanel = initialOptions?.output === true;
    const uris = workspaceFolders?.map(({ uri }) => uri) ?? [rootUri ?? ''];
    workspace.folders = uris.flatMap((uri) => pathOf(uri) ?? []);
    workspace.settings = readSettings(initialOptions, undefined, editor.warnOnce);
    if (!capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration) projects.onDiskChange = recheck;
    return { capabilities: CAPABILITIES, serverInfo: { name: 'fluid-script' } };
  });

  connection.onInitialized(() => {
    if (projects.onDiskChange) return;
    const watchers = [{ globPattern: '**/*.{ts,mts,cts,js,mjs,cjs,json}' }];
    connection.client.register(lsp.DidChangeWatchedFilesNotification.type, { watchers }).catch(editor.logFault);
  });

  connection.onDidChangeConfiguration(({ settings }) => {
    const changed = (settings as { fluidScript?: unknown } | null)?.fluidScript;
    if (!changed) return;
    const { tsconfig } = workspace.settings;
    workspace.settings = readSettings(initialOptions, changed, editor.warnOnce);
    if (workspace.settings.tsconfig !== tsconfig) projects.closeAll();
    recheck();
  });

  connection.onDidChangeWatchedFiles(recheck);
  documents.onDidSave(recheck);
  documents.onDidChangeContent(({ document }) => diagnostics.schedule(document.uri));
  documents.onDidClose(({ document }) => diagnostics.clear(document.uri));
  assist(connection, workspace, projects);
  offerCommands(connection, workspace, editor);

  documents.listen(connection);
  connection.listen();
}
