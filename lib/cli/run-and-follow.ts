import type { LogLine, Run } from '../store/records.js';
import { isFinal } from '../store/run-status.js';
import type { ApiClient, RunRequest } from './api-client.js';
import type { Input } from './command.js';
import { EXIT, type ExitCode } from './exit.js';
import { follow } from './follow.js';
import { exitCodeOf, formatLine, reportRun, type Output } from './run-report.js';
import { note, print, printJson } from './terminal.js';

// Under npx, one Ctrl-C arrives twice: from the terminal, and passed on by npm.
const REPEAT_MS = 200;

/** Starts a run and follows it to its end. */
export async function runAndFollow(
  client: ApiClient,
  input: Input,
  params: RunRequest['params'],
  start: (request: RunRequest) => Promise<Run>,
): Promise<ExitCode> {
  const starting = start({ params, dryRun: input.flag('dry-run'), reason: input.text('reason') });
  let cancelling: Promise<Run | void> | undefined;
  onInterrupt(() => {
    note('Cancelling the run. Press Ctrl-C again to leave at once.');
    cancelling = starting
      .then(({ id }) => client.control(id, 'cancel'))
      .catch((error: Error) => note(`The run was not cancelled: ${error.message}`));
  });

  let run = await starting;
  const isDetached = input.flag('no-wait') || run.status === 'pending-approval';
  run = isDetached ? ((await cancelling) ?? run) : await followAndPrint(client, run.id, { print, note });

  if (input.flag('json')) printJson(run);
  else if (isDetached) print(run.id);
  reportRun(input.flag('json') || isDetached ? { ...run, result: null } : run);
  if (cancelling && run.status === 'cancelled') return EXIT.interrupted;
  return isFinal(run.status) || run.status === 'pending-approval' ? exitCodeOf(run) : EXIT.ok;
}

/** Shows each line as it comes, and resolves with the ended run and its whole log. */
export async function followAndPrint(client: ApiClient, id: string, output: Output): Promise<Run> {
  const logs: Run['logs'] = [];
  const onLine = (line: LogLine): void => {
    logs.push(line);
    output.note(formatLine(line));
  };
  return { ...(await follow(client, id, onLine, output.note)), logs };
}

function onInterrupt(cancel: () => void): void {
  let firstAt: number | undefined;
  process.on('SIGINT', () => {
    if (firstAt === undefined) {
      firstAt = Date.now();
      cancel();
    } else if (Date.now() - firstAt > REPEAT_MS) {
      note('The run may still be going: see "fluid-script runs".');
      process.exit(EXIT.interrupted);
    }
  });
}
