import type { Connection } from 'vscode-languageserver/node.js';
import { checkSource } from '../check/source-check.js';
import type { Diagnostic } from '../../library/language/answers.js';
import { toDiagnostic } from './convert.js';
import type { Editor } from './editor.js';
import type { Projects } from './projects.js';
import type { OpenScript, Workspace } from './workspace.js';

const PAUSE_MS = 250;

/** Checks a script once typing has paused. */
export class Diagnostics {
  /** The latest check of each document. An earlier one that is still going is dropped. */
  private readonly checks = new Map<string, NodeJS.Timeout>();

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
    private readonly projects: Projects,
    private readonly editor: Editor,
  ) {}

  schedule(uri: string): void {
    const script = this.workspace.script(uri);
    if (!script) return this.clear(uri);
    clearTimeout(this.checks.get(uri));
    const isLatest = (): boolean => this.checks.get(uri) === timer;
    const timer = setTimeout(() => void this.check(script, isLatest).catch(this.editor.logFault), PAUSE_MS);
    this.checks.set(uri, timer);
  }

  clear(uri: string): void {
    clearTimeout(this.checks.get(uri));
    if (this.checks.delete(uri)) this.connection.sendDiagnostics({ uri, diagnostics: [] }).catch(this.editor.logFault);
  }

  private async check(script: OpenScript, isLatest: () => boolean): Promise<void> {
    const { document, file, library } = script;
    const source = document.getText();
    let found: Diagnostic[] = await checkSource(file, source, library);
    // Type errors in a script that does not load are mostly caused by its first fault.
    if (isLatest() && !found.some(({ severity }) => severity === 'error')) {
      found = [...found, ...((await this.projects.ask(script, (project) => project.diagnostics(file, source))) ?? [])];
    }
    if (!isLatest()) return;
    const diagnostics = found.map((diagnostic) => toDiagnostic(document, diagnostic));
    await this.connection.sendDiagnostics({ uri: document.uri, version: document.version, diagnostics });
  }
}
