import type { RemoteScript } from '../api-client.js';
import type { Input } from '../command.js';
import { CliError, EXIT, type ExitCode } from '../exit.js';
import { table } from '../table.js';
import { note, print, printJson } from '../terminal.js';

export interface Outcome {
  result: string;
  file?: string;
  detail?: string;
  /** What a dry run would send. */
  source?: string;
  runId?: string;
  exitCode?: ExitCode;
}

type Row = Outcome & { script: string };

const WORST_FIRST: ExitCode[] = [EXIT.unavailable, EXIT.denied, EXIT.badInput, EXIT.conflict, EXIT.unfinished];

export function sourceOf({ source }: RemoteScript): string {
  if (source !== undefined) return source;
  throw new CliError('Source text needs the permission `edit` or `approve`.', EXIT.denied);
}

/** Goes on after one script fails, unless the others would fail in the same way. */
export async function transferAll<T extends { name: string; file?: string }>(
  input: Input,
  scripts: T[],
  transfer: (script: T) => Promise<Outcome>,
): Promise<ExitCode> {
  const rows: Row[] = [];
  let isStopped = false;
  for (const script of scripts) {
    const outcome: Outcome = isStopped ? { result: 'not tried' } : await transfer(script).catch(toOutcome);
    isStopped ||= outcome.exitCode === EXIT.unavailable || outcome.exitCode === EXIT.denied;
    rows.push({ script: script.name, file: script.file, ...outcome });
  }
  if (input.flag('json')) printJson({ items: rows });
  else show(rows);
  return WORST_FIRST.find((code) => rows.some(({ exitCode }) => exitCode === code)) ?? EXIT.ok;
}

function toOutcome(error: Error): Outcome {
  const exitCode = error instanceof CliError ? error.exitCode : EXIT.badInput;
  return { result: exitCode === EXIT.conflict ? 'conflict' : 'failed', detail: error.message, exitCode };
}

function show(rows: Row[]): void {
  if (rows.length === 0) return note('The app has no user scripts that you may see.');
  for (const { file, source } of rows) if (source !== undefined) print(`--- ${file}\n${source.trimEnd()}\n`);
  const cells = rows.map(({ script, result, file }) => [script, result, file]);
  print(table(['SCRIPT', 'RESULT', 'FILE'], cells));
  for (const { script, detail } of rows) if (detail) note(`${script}: ${detail}`);
}
