import { MessageType, ShowMessageNotification, type Connection } from 'vscode-languageserver/node.js';
import type { Output } from '../run-report.js';
import { escapeControls } from '../terminal.js';
import { messageOf } from '../../common/errors.js';

/** Messages and questions that the server sends to the user. */
export class Editor implements Output {
  /** Whether the client shows `fluidScript/output`. */
  hasOutputPanel = false;
  private readonly said = new Set<string>();

  constructor(private readonly connection: Connection) {}

  readonly print = (output: string): void => {
    for (const text of escapeControls(output).split('\n')) {
      if (this.hasOutputPanel) this.notify('fluidScript/output', { text });
      else this.connection.console.info(text);
    }
  };

  readonly note = this.print;

  show(type: MessageType, message: string): void {
    this.notify(ShowMessageNotification.method, { type, message: escapeControls(message) });
  }

  readonly warnOnce = (message: string): void => {
    if (!this.said.has(message)) this.show(MessageType.Warning, message);
    this.said.add(message);
  };

  readonly logFault = (fault: unknown): void => {
    this.connection.console.error((fault instanceof Error && fault.stack) || messageOf(fault));
  };

  /** Anything but the choice of `action` is a no. */
  async confirm(question: string, action: string): Promise<boolean> {
    const choices = [{ title: action }, { title: 'Cancel' }];
    return (await this.connection.window.showWarningMessage(escapeControls(question), ...choices))?.title === action;
  }

  private notify(method: string, params: object): void {
    // It fails only when the client has gone, and then the server exits.
    this.connection.sendNotification(method, params).catch(() => {});
  }
}
