import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import { didYouMean } from '../common/suggest.js';
import { COMMANDS, GENERAL_OPTIONS, REMOTE_OPTIONS } from './command-table.js';
import { Input, type Command } from './command.js';
import { CliError, EXIT, type ExitCode } from './exit.js';
import { commandHelp, generalHelp, usageOf } from './help.js';
import { note, print, printJson } from './terminal.js';

export async function main(argv: string[]): Promise<ExitCode> {
  // A first, lenient reading finds the command, which general options may precede.
  const options = { ...GENERAL_OPTIONS, ...REMOTE_OPTIONS };
  const { values, tokens } = parseArgs({ args: argv, options, strict: false, tokens: true });
  const word = tokens.find((token) => token.kind === 'positional');
  try {
    if (word) return await dispatch(word.value, argv.toSpliced(word.index, 1));
    if (values.version) return show(version());
    if (values.help) return show(generalHelp());
    note(generalHelp());
    return EXIT.badInput;
  } catch (error) {
    const { message } = error as Error;
    const exitCode = error instanceof CliError ? error.exitCode : EXIT.badInput;
    note(`fluid-script: ${message}`);
    if (values.json) printJson({ error: { message }, exitCode });
    return exitCode;
  }
}

// No message repeats a stray argument: it may be a token behind a misspelt option.
async function dispatch(name: string, args: string[]): Promise<ExitCode> {
  if (name === 'help') return args[0] ? dispatch(args[0], ['--help']) : show(generalHelp());
  if (!Object.hasOwn(COMMANDS, name)) {
    const names = Object.keys(COMMANDS);
    throw new CliError(`There is no such command.${didYouMean(name, names)} The commands are: ${names.join(', ')}.`);
  }
  const command = COMMANDS[name]!;
  const input = readInput(name, command, args);
  if (input.flag('help')) return show(commandHelp(name, command));
  if (input.flag('version')) return show(version());
  const min = command.usage.match(/</g)?.length ?? 0;
  const max = command.usage.includes('...') ? Infinity : (command.usage.match(/[<[]/g)?.length ?? 0);
  if (input.args.length < min || input.args.length > max) {
    throw new CliError(`Too ${input.args.length < min ? 'few' : 'many'} arguments. ${usageOf(name, command)}`);
  }
  return (await command.load()).execute(input, name);
}

function readInput(name: string, command: Command, args: string[]): Input {
  const options = { ...command.options, ...GENERAL_OPTIONS };
  const names = Object.keys(options);
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option' || names.includes(token.name)) continue;
    const hint = didYouMean(token.name, names) || ` See "fluid-script ${name} --help".`;
    throw new CliError(`"${name}" has no option ${token.rawName}.${hint}`);
  }
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  return new Input(positionals, values);
}

function show(text: string): ExitCode {
  print(text);
  return EXIT.ok;
}

/** The entry file is dist/esm/cli/bin.js, usually behind a link. */
function version(): string {
  return (createRequire(realpathSync(process.argv[1]!))('../../../package.json') as { version: string }).version;
}
