import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { commands, window, workspace, type ExtensionContext, type OutputChannel, type TextDocument } from 'vscode';
import { LanguageClient, TransportKind, type LanguageClientOptions } from 'vscode-languageclient/node';
import type { ParamInfo } from '../../../lib/runtime/script-info.js';
import { askParams } from './ask-params.js';
import { Tokens } from './tokens.js';

const LANGUAGE = 'fluid-script';
const SERVER = 'node_modules/nestjs-fluid-script/dist/esm/cli/bin.js';

let client: LanguageClient | undefined;

const setting = <T>(name: string): T | undefined => workspace.getConfiguration('fluidScript').get<T>(name);

export function activate({ secrets, subscriptions }: ExtensionContext): void {
  const tokens = new Tokens(secrets);
  const output = window.createOutputChannel('FluidScript');
  let hasWarned = false;

  async function sendSettings(): Promise<void> {
    const url = setting<string>('url');
    const fluidScript = {
      url,
      token: await tokens.of(url),
      libraries: setting('libraries'),
      tsconfig: setting('tsconfig'),
    };
    await client?.sendNotification('workspace/didChangeConfiguration', { settings: { fluidScript } });
  }

  async function serve({ languageId, uri }: TextDocument): Promise<void> {
    if (client || languageId !== LANGUAGE || uri.scheme !== 'file') return;
    const server = serverAbove(uri.fsPath);
    if (server) {
      client = createClient(server, output);
      return client.start().then(sendSettings);
    }
    if (!hasWarned)
      void window.showWarningMessage(
        'FluidScript needs the package in this project. Run: npm install nestjs-fluid-script',
      );
    hasWarned = true;
  }

  subscriptions.push(
    output,
    commands.registerCommand('fluidScript.setToken', () => tokens.ask(setting('url'))),
    commands.registerCommand('fluidScript.clearToken', () => tokens.clear(setting('url'))),
    secrets.onDidChange(sendSettings),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('fluidScript') && sendSettings()),
    workspace.onDidOpenTextDocument(serve),
  );
  for (const document of workspace.textDocuments) void serve(document);
}

export function deactivate(): Promise<void> | undefined {
  return client?.stop();
}

function serverAbove(path: string): string | undefined {
  const folder = dirname(path);
  if (folder === path) return undefined;
  return existsSync(join(folder, SERVER)) ? join(folder, SERVER) : serverAbove(folder);
}

function createClient(module: string, output: OutputChannel): LanguageClient {
  const options: LanguageClientOptions = {
    documentSelector: [{ scheme: 'file', language: LANGUAGE }],
    initializationOptions: { output: true },
    outputChannel: output,
    middleware: {
      async executeCommand(command, [uri], next): Promise<unknown> {
        const declared =
          command === 'fluidScript.push' ? [] : await created.sendRequest<ParamInfo[]>('fluidScript/params', { uri });
        const params = await askParams(declared);
        if (!params) return undefined;
        output.show(true);
        return next(command, [uri, { params }]);
      },
    },
  };
  // The editor's own Node runs it, so none has to be on the PATH.
  const created = new LanguageClient(
    'fluidScript',
    'FluidScript',
    { module, args: ['lsp'], transport: TransportKind.stdio },
    options,
  );
  created.onNotification('fluidScript/output', ({ text }: { text: string }) => output.appendLine(text));
  return created;
}
