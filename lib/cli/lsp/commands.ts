import { MessageType, Range, type CancellationToken, type Connection } from 'vscode-languageserver/node.js';
import { scriptName } from '../sync/local-scripts.js';
import { parseHeader } from '../../script/header/parse-header.js';
import { messageOf } from '../../common/errors.js';
import { normalizeText } from '../../common/problem.js';
import { describeParam, type ParamInfo } from '../../execution/script-info.js';
import type { Editor } from './editor.js';
import { LiveApp, type CommandOutcome } from './live-app.js';
import type { Workspace } from './workspace.js';

/** Each command's title. */
export const COMMANDS = new Map([
  ['fluidScript.run', 'Run'],
  ['fluidScript.dryRun', 'Dry run'],
  ['fluidScript.push', 'Push'],
]);

/** The code lenses, and the commands behind them. */
export function offerCommands(connection: Connection, workspace: Workspace, editor: Editor): void {
  connection.onCodeLens(({ textDocument: { uri } }) => {
    if (!workspace.script(uri)) return [];
    const range = Range.create(0, 0, 0, 0);
    return [...COMMANDS].map(([command, title]) => ({ range, command: { title, command, arguments: [uri] } }));
  });

  connection.onRequest('fluidScript/params', ({ uri }: { uri: string }): ParamInfo[] => {
    const source = workspace.script(uri)?.document.getText() ?? '';
    return parseHeader(normalizeText(source)).header.params.map(describeParam);
  });

  connection.onExecuteCommand(async ({ command, arguments: args }, cancellation): Promise<CommandOutcome> => {
    const outcome = await execute(command, args ?? [], cancellation).catch((error: unknown) => {
      editor.print(messageOf(error));
      return { ok: false, message: messageOf(error) };
    });
    editor.show(outcome.ok ? MessageType.Info : MessageType.Warning, outcome.message);
    return outcome;
  });

  async function execute(name: string, args: unknown[], cancellation: CancellationToken): Promise<CommandOutcome> {
    const [uri, options] = args as [unknown, { params?: Record<string, unknown> }?];
    if (!COMMANDS.has(name))
      throw new Error(`There is no such command. The commands are: ${[...COMMANDS.keys()].join(', ')}.`);
    const script = workspace.script(String(uri));
    if (!script) {
      throw new Error(
        'Open a script first: a file in a folder named fluid-scripts or listed in fluidScript.libraries.',
      );
    }
    const text = normalizeText(script.document.getText());
    if (text.trim() === '') throw new Error('The script is empty, so nothing was sent.');
    const draft = { name: scriptName(script.path, text), root: script.library, text };
    const app = await LiveApp.connect(workspace.settings, editor, cancellation);
    if (name === 'fluidScript.push') return app.push(draft);
    // The copy turns Lua's empty table, which arrives as a list, into an object.
    return app.run(draft, { params: { ...options?.params }, dryRun: name !== 'fluidScript.run' });
  }
}
