import { parseHeader } from '../../script/header/parse-header.js';
import { normalizeText } from '../../common/problem.js';
import { runAndFollow } from '../run-and-follow.js';
import type { Input } from '../command.js';
import { connect } from '../connect.js';
import { CliError, type ExitCode } from '../exit.js';
import { readParams } from '../params.js';
import { readText } from '../read-text.js';

export async function execute(input: Input): Promise<ExitCode> {
  const [file] = input.args;
  const text = input.text('eval');
  if (text !== undefined && file !== undefined) throw new CliError('Give a file or -e, not both.');
  if (text === undefined && file === undefined && process.stdin.isTTY) {
    throw new CliError('Give a file, -e with the text, or - to type it and end with Ctrl-D.');
  }
  const client = await connect(input);
  const source = text === undefined ? await readText(file ?? '-') : normalizeText(text);
  if (source.trim() === '') throw new CliError('The source is empty, so nothing was run.');
  const isStdinTaken = text === undefined && (file ?? '-') === '-';
  const params = await readParams(input, parseHeader(source).header.params, { isStdinTaken });
  return runAndFollow(client, input, params, (request) => client.evaluate(source, request));
}
