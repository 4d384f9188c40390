import type { Input } from '../command.js';
import { connect } from '../connect.js';
import { EXIT, type ExitCode } from '../exit.js';
import { durationOf } from '../run-report.js';
import { table } from '../table.js';
import { note, print, printJson } from '../terminal.js';

const FILTERS = ['status', 'trigger', 'caller', 'since', 'until', 'limit', 'cursor'];

export async function execute(input: Input): Promise<ExitCode> {
  const client = await connect(input);
  const filters = Object.fromEntries(FILTERS.map((name) => [name, input.text(name)]));
  const page = await client.runs({ script: input.args[0], ...filters });
  if (input.flag('json')) {
    printJson(page);
    return EXIT.ok;
  }
  const rows = page.items.map((run) => [
    run.id,
    run.script,
    run.status + (run.dryRun ? ' (dry)' : ''),
    run.caller?.name ?? run.trigger,
    run.createdAt.replace(/\.\d+Z$/, 'Z'),
    durationOf(run),
    run.reason,
  ]);
  if (rows.length === 0) note('There are no such runs.');
  else print(table(['ID', 'SCRIPT', 'STATUS', 'BY', 'CREATED', 'TOOK', 'REASON'], rows));
  if (page.next) note(`There are more: add --cursor=${page.next}`);
  return EXIT.ok;
}
