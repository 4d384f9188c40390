import { commands, window, workspace, type ExtensionContext, type TextDocument } from 'vscode';
import { assignLanguage } from './script-language.js';
import { Server } from './server.js';
import { currentSettings, SECTION } from './settings.js';
import { Tokens } from './tokens.js';

let running: Server | undefined;

export function activate({ secrets, subscriptions }: ExtensionContext): void {
  const tokens = new Tokens(secrets);
  const output = window.createOutputChannel('FluidScript');
  const server = (running = new Server(tokens, output));
  // A change of language opens a document anew, and the user's own choice must stand.
  const assigned = new WeakSet<TextDocument>();

  async function open(document: TextDocument): Promise<void> {
    if (!assigned.has(document)) {
      assigned.add(document);
      await assignLanguage(document);
    }
    server.startFor(document);
  }

  subscriptions.push(
    output,
    commands.registerCommand('fluidScript.setToken', () => tokens.ask(currentSettings().url)),
    commands.registerCommand('fluidScript.clearToken', () => tokens.clear(currentSettings().url)),
    commands.registerCommand('fluidScript.restart', () => server.restart()),
    secrets.onDidChange(() => server.sendSettings()),
    workspace.onDidOpenTextDocument(open),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(SECTION)) void server.sendSettings();
      if (change.affectsConfiguration(`${SECTION}.libraries`)) workspace.textDocuments.forEach(assignLanguage);
    }),
  );
  workspace.textDocuments.forEach(open);
}

export function deactivate(): Promise<void> | undefined {
  return running?.stop();
}
