import type { CancellationToken } from 'vscode-languageserver/node.js';
import type { ApiClient, RunRequest } from '../api-client.js';
import { followAndPrint } from '../run-and-follow.js';
import { connectTo } from '../connect.js';
import { reportRun, statusOf } from '../run-report.js';
import { PushConflict, pushScript } from '../sync/push-script.js';
import type { Run } from '../../store/records.js';
import type { Editor } from './editor.js';
import type { Settings } from './settings.js';

export interface CommandOutcome {
  ok: boolean;
  message: string;
  run?: Run;
}

/** A script as it stood in the editor when the command was given. */
export interface Draft {
  name: string;
  root: string;
  text: string;
}

/** The running app, for the length of one command. */
export class LiveApp {
  private constructor(
    private readonly client: ApiClient,
    private readonly me: Awaited<ReturnType<ApiClient['me']>>,
    private readonly editor: Editor,
    private readonly cancellation: CancellationToken,
  ) {}

  static async connect(settings: Settings, editor: Editor, cancellation: CancellationToken): Promise<LiveApp> {
    if (!settings.url && !process.env.FLUID_SCRIPT_URL?.trim()) {
      throw new Error(
        "Set fluidScript.url or FLUID_SCRIPT_URL to the app's address, such as http://localhost:3000/fluid.",
      );
    }
    // A repository can bring its own editor settings, and must not be sent the token of another app.
    const isOtherApp = settings.url !== undefined && settings.url !== process.env.FLUID_SCRIPT_URL?.trim();
    const token = settings.token ?? (isOtherApp ? '' : undefined);
    const client = await connectTo({ url: settings.url, token }, editor.warnOnce);
    return new LiveApp(client, await client.me(), editor, cancellation);
  }

  async run({ name, text }: Draft, request: RunRequest): Promise<CommandOutcome> {
    const { client, editor } = this;
    const isDeployed = this.me.permissions.includes('view') && (await client.findScript(name))?.source === text;
    if (!isDeployed && !this.me.permissions.includes('eval')) {
      throw new Error(
        `This text is not known to be the app's "${name}", and running other text needs the permission \`eval\` and \`http.mode: 'full'\`. To run the app's own, use "fluid-script run".`,
      );
    }
    const verb = request.dryRun ? 'Dry run' : 'Run';
    if (!(await this.isConfirmed(verb, name))) return { ok: false, message: 'Nothing was run.' };

    editor.print(
      `${verb} of ${name} on ${client.base}, ${isDeployed ? 'by name' : "as an evaluation of the editor's text"}`,
    );
    const started = await (isDeployed ? client.start(name, request) : client.evaluate(text, request));
    const run = started.status === 'pending-approval' ? started : await this.runAndFollow(started);
    reportRun(run, editor);
    return { ok: run.status === 'succeeded', message: statusOf(run), run };
  }

  async push(draft: Draft): Promise<CommandOutcome> {
    const { client, editor } = this;
    const { name } = draft;
    if (!(await this.isConfirmed('Push', name))) return { ok: false, message: 'Nothing was pushed.' };
    const { result, detail, runId } = await pushScript(client, draft).catch(async (error: unknown) => {
      if (!(error instanceof PushConflict)) throw error;
      const isForced = await editor.confirm(`${name}: ${error.finding} Overwrite it?`, 'Overwrite');
      if (isForced) return pushScript(client, draft, { isForced });
      throw new Error(`Nothing was pushed. ${error.finding} To compare, use "fluid-script pull" with another folder.`);
    });
    const message = `Push of ${name} to ${client.base}: ${result}.${detail ? ` ${detail}` : ''}`;
    editor.print(message);
    return { ok: result !== 'skipped' && runId === undefined, message };
  }

  /** A dry run needs confirming too: it rolls back the database and nothing else. */
  private async isConfirmed(verb: string, name: string): Promise<boolean> {
    const question = `${this.client.base} is a production app. ${verb} ${name}?`;
    const isAgreed = this.me.profile !== 'production' || (await this.editor.confirm(question, verb));
    return isAgreed && !this.cancellation.isCancellationRequested;
  }

  private runAndFollow({ id }: Run): Promise<Run> {
    const { client, editor } = this;
    const listening = this.cancellation.onCancellationRequested(() => {
      client.control(id, 'cancel').catch((error: Error) => editor.print(`The run was not cancelled: ${error.message}`));
    });
    return followAndPrint(client, id, editor).finally(() => listening.dispose());
  }
}
