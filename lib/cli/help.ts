import { DRY_RUN_LIMITS } from '../common/dry-run-words.js';
import { COMMANDS, GENERAL_OPTIONS, REMOTE_OPTIONS } from './command-table.js';
import type { Command, Options } from './command.js';
import { EXIT, type ExitCode } from './exit.js';

const EXIT_MEANINGS: Record<ExitCode, string> = {
  [EXIT.ok]: 'Done',
  [EXIT.failed]: 'The run failed, timed out, or was cancelled, interrupted or rejected',
  [EXIT.badInput]: 'Bad arguments, parameters or source, or no such script or run',
  [EXIT.unfinished]: 'Waiting for approval, or still running',
  [EXIT.denied]: 'Not signed in, or not allowed',
  [EXIT.conflict]: 'An edit would be overwritten, the script is disabled, or the run is over',
  [EXIT.unavailable]: 'The app cannot be reached or is busy. A run may still be going',
  [EXIT.interrupted]: 'Stopped by Ctrl-C',
};

function section(title: string, rows: [string, string][]): string {
  const width = Math.max(...rows.map(([term]) => term.length));
  return [`${title}:`, ...rows.map(([term, meaning]) => `  ${term.padEnd(width)}  ${meaning}`)].join('\n');
}

function optionsSection(options: Options): string {
  const rows = Object.entries({ ...options, ...GENERAL_OPTIONS }).map(([name, option]): [string, string] => [
    `${option.short ? `-${option.short},` : '   '} --${name}${option.value ? ` <${option.value}>` : ''}`,
    option.help,
  ]);
  return section('Options', rows);
}

export function generalHelp(): string {
  const commands = Object.entries(COMMANDS).map(([name, { summary }]): [string, string] => [name, summary]);
  return [
    'Usage: fluid-script <command> [options]',
    section('Commands', commands),
    optionsSection(REMOTE_OPTIONS),
    section('Exit codes', Object.entries(EXIT_MEANINGS)),
    'See "fluid-script <command> --help" for the options of a command.',
  ].join('\n\n');
}

export function usageOf(name: string, { usage }: Command): string {
  return `Usage: fluid-script ${name} ${usage} [options]`;
}

export function commandHelp(name: string, command: Command): string {
  const parts = [usageOf(name, command), `${command.summary}.`, optionsSection(command.options)];
  const startsRuns = 'param' in command.options;
  return [...parts, ...(startsRuns ? [DRY_RUN_LIMITS] : [])].join('\n\n');
}
