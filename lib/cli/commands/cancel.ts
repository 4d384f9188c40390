import type { Input } from '../command.js';
import { connect } from '../connect.js';
import { EXIT, type ExitCode } from '../exit.js';
import { noteStatus } from '../run-report.js';
import { printJson } from '../terminal.js';

export async function execute(input: Input): Promise<ExitCode> {
  const run = await (await connect(input)).cancel(input.args[0]!);
  if (input.flag('json')) printJson(run);
  noteStatus(run);
  // The run may have ended by itself first.
  return run.status === 'cancelled' ? EXIT.ok : EXIT.conflict;
}
