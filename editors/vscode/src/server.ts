import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { commands, window, workspace, type OutputChannel, type TextDocument } from 'vscode';
import { State, type LanguageClient } from 'vscode-languageclient/node';
import { createClient } from './client.js';
import { LANGUAGE } from './script-language.js';
import { currentSettings, SECTION } from './settings.js';
import type { Tokens } from './tokens.js';

const ENTRY = 'node_modules/nestjs-fluid-script/dist/esm/cli/bin.js';
const NOT_INSTALLED =
  'nestjs-fluid-script is not installed in this project. Run "npm install nestjs-fluid-script", then "FluidScript: Restart Server".';
const NOT_IN_WORKSPACE = "FluidScript starts from an app's own package. Open the folder of this script's app.";

/** The window's one language server, which the first script to be opened starts. */
export class Server {
  private client: LanguageClient | undefined;
  private readonly warnings = new Set<string>();

  constructor(
    private readonly tokens: Tokens,
    private readonly output: OutputChannel,
  ) {}

  startFor({ languageId, uri }: TextDocument): void {
    if (this.client || languageId !== LANGUAGE || uri.scheme !== 'file') return;
    // Only the workspace's folders have been trusted to run code.
    if (!workspace.getWorkspaceFolder(uri)) return this.warnOnce(NOT_IN_WORKSPACE);
    const entry = entryAbove(uri.fsPath);
    if (!entry) return this.warnOnce(NOT_INSTALLED);
    this.client = createClient(entry, this.output);
    // The client replaces a server that has died, and the new one knows no settings.
    this.client.onDidChangeState(({ newState }) => {
      void commands.executeCommand('setContext', 'fluidScript.isServing', newState === State.Running);
      if (newState === State.Running) void this.sendSettings();
    });
    // The client itself tells the user why it could not start.
    this.client.start().catch(() => {});
  }

  async sendSettings(): Promise<void> {
    const settings = currentSettings();
    const token = await this.tokens.of(settings.url);
    if (!this.client?.isRunning()) return;
    await this.client.sendNotification('workspace/didChangeConfiguration', {
      settings: { [SECTION]: { ...settings, token } },
    });
  }

  async restart(): Promise<void> {
    await this.stop();
    this.warnings.clear();
    for (const document of workspace.textDocuments) this.startFor(document);
  }

  async stop(): Promise<void> {
    // It rejects for a server that never started or does not answer; the client ends the process all the same.
    await this.client?.dispose().catch(() => {});
    this.client = undefined;
  }

  private warnOnce(message: string): void {
    if (!this.warnings.has(message)) void window.showWarningMessage(message);
    this.warnings.add(message);
  }
}

function entryAbove(path: string): string | undefined {
  const folder = dirname(path);
  if (folder === path) return undefined;
  return existsSync(join(folder, ENTRY)) ? join(folder, ENTRY) : entryAbove(folder);
}
