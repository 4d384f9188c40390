import type { ControlAction } from '../api-client.js';
import type { Input } from '../command.js';
import { connect } from '../connect.js';
import { EXIT, type ExitCode } from '../exit.js';
import { statusOf } from '../run-report.js';
import { note, printJson } from '../terminal.js';

/** Serves `cancel`, `pause` and `resume`. */
export async function execute(input: Input, action: string): Promise<ExitCode> {
  const run = await (await connect(input)).control(input.args[0]!, action as ControlAction);
  if (input.flag('json')) printJson(run);
  note(statusOf(run));
  // The run may have ended by itself first.
  if (action === 'cancel') return run.status === 'cancelled' ? EXIT.ok : EXIT.conflict;
  if (action === 'resume' || run.status === 'paused') return EXIT.ok;
  // It is still in a long batch, or has ended by itself first.
  return run.finishedAt === null ? EXIT.unfinished : EXIT.conflict;
}
