import type { LogLine } from '../../store/records.js';
import { isFinal } from '../../store/run-status.js';
import type { Input } from '../command.js';
import { connect } from '../connect.js';
import type { ExitCode } from '../exit.js';
import { follow } from '../follow.js';
import { exitCodeOf, formatLine, reportRun, statusOf } from '../run-report.js';
import { note, print } from '../terminal.js';

export async function execute(input: Input): Promise<ExitCode> {
  const client = await connect(input);
  const show = (line: LogLine): void => print(input.flag('json') ? JSON.stringify(line) : formatLine(line));
  let run = await client.run(input.args[0]!);
  if (isFinal(run.status) || input.flag('no-follow')) {
    run.logs.forEach(show);
  } else {
    note(statusOf(run));
    run = await follow(client, run.id, show, note);
  }
  reportRun(input.flag('json') ? { ...run, result: null } : run);
  return exitCodeOf(run);
}
