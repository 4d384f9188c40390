import { commands, ProgressLocation, window, type OutputChannel } from 'vscode';
import { ExecuteCommandRequest, LanguageClient, TransportKind } from 'vscode-languageclient/node';
import type { CommandOutcome } from '../../../lib/cli/lsp/live-app.js';
import type { ParamInfo } from '../../../lib/execution/script-info.js';
import { askParams } from './ask-params.js';
import { LANGUAGE } from './script-language.js';
import { SECTION } from './settings.js';

export function createClient(module: string, output: OutputChannel): LanguageClient {
  // Left to itself, the server would send the environment's token to whatever URL the settings name.
  const options = { env: { FLUID_SCRIPT_TOKEN: '' } };
  const client: LanguageClient = new LanguageClient(
    SECTION,
    'FluidScript',
    // The editor's own Node runs a module, so none has to be on the PATH.
    { module, args: ['lsp'], transport: TransportKind.stdio, options },
    {
      documentSelector: [{ scheme: 'file', language: LANGUAGE }],
      initializationOptions: { output: true },
      outputChannel: output,
      middleware: { executeCommand: (command, [target]) => execute(client, command, target) },
    },
  );
  client.onNotification('fluidScript/output', ({ text }: { text: string }) => output.appendLine(text));
  return client;
}

/** A lens names its script; the command palette names none. */
async function execute(client: LanguageClient, command: string, target: unknown): Promise<unknown> {
  const uri = String(target ?? window.activeTextEditor?.document.uri);
  const isRun = command !== 'fluidScript.push';
  const params = await askParams(isRun ? await client.sendRequest<ParamInfo[]>('fluidScript/params', { uri }) : []);
  if (!params) return undefined;
  client.outputChannel.show(true);
  const outcome: CommandOutcome = await window.withProgress(
    { location: ProgressLocation.Notification, title: isRun ? 'Running the script' : 'Pushing', cancellable: isRun },
    (_, cancellation) =>
      client.sendRequest(ExecuteCommandRequest.type, { command, arguments: [uri, { params }] }, cancellation),
  );
  // The server's advice on a refused token is meant for a shell.
  if (!outcome.run && outcome.message.includes('FLUID_SCRIPT_TOKEN')) void offerToSetToken();
  return outcome;
}

async function offerToSetToken(): Promise<void> {
  const choice = await window.showInformationMessage('FluidScript keeps the token in secret storage.', 'Set Token');
  if (choice) await commands.executeCommand('fluidScript.setToken');
}
