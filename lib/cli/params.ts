import { attempt } from '../common/attempt.js';
import { CONVERTERS, REFUSED } from '../script/params/convert.js';
import { hasRounded, TOO_MANY_DIGITS } from '../script/params/rounding.js';
import type { ParamInfo } from '../execution/script-info.js';
import type { Input } from './command.js';
import { CliError } from './exit.js';
import { readBytes, readValueFile } from './read-text.js';
import { note } from './terminal.js';

export type DeclaredParam = Pick<ParamInfo, 'name' | 'type' | 'array' | 'secret'>;

const SOURCES: Record<string, (value: string) => string | Promise<string>> = {
  param: (value) => value,
  'param-env'(variable) {
    const value = process.env[variable];
    // The name is not shown: by a slip of one `$`, it is the secret itself.
    if (value === undefined) throw new CliError('A variable that --param-env names is not set. Export it, and omit $.');
    return value;
  },
  'param-file': readValueFile,
};

export function hasParams(input: Input): boolean {
  return Object.keys(SOURCES).some((option) => input.texts(option).length > 0);
}

/** Values that do not fit their type are sent as text, for the app to refuse with its reasons. */
export async function readParams(
  input: Input,
  declared: DeclaredParam[],
  { isStdinTaken = false } = {},
): Promise<Record<string, unknown>> {
  if (input.texts('param-file').filter((pair) => pair.endsWith('=-')).length > (isStdinTaken ? 0 : 1)) {
    throw new CliError('Standard input can be read only once. Use a file or --param-env.');
  }
  const specOf = (name: string): DeclaredParam | undefined => declared.find((spec) => spec.name === name);
  const fromFile = new Set<string>();
  const given = new Map<string, string[]>();
  for (const [option, read] of Object.entries(SOURCES)) {
    for (const pair of input.texts(option)) {
      const split = pair.indexOf('=');
      if (split < 1) throw new CliError(`--${option} needs a name, an equals sign and a value, as in name=value.`);
      const name = pair.slice(0, split);
      if (option === 'param' && specOf(name)?.secret) {
        note(`Warning: "${name}" is secret. --param-env and --param-file keep it out of the shell's history.`);
      }
      const value = pair.slice(split + 1);
      const isUpload = specOf(name)?.type === 'Csv' && option !== 'param-env';
      const text = isUpload
        ? JSON.stringify({ base64: (await readBytes(value.replace(/^@/, ''))).toString('base64') })
        : await read(value);
      if (option === 'param-file') fromFile.add(name);
      given.set(name, [...(given.get(name) ?? []), text]);
    }
  }
  for (const [name, texts] of given) {
    if (fromFile.has(name) && texts.length === 1) assertNotLines(texts[0]!, specOf(name));
  }
  return Object.fromEntries([...given].map(([name, texts]) => [name, convertParam(texts, specOf(name))]));
}

/** A file of several lines could be one item of a list, such as a certificate, or an item on each line. */
function assertNotLines(text: string, spec: DeclaredParam | undefined): void {
  if (!spec?.array || spec.type !== 'string' || !/[\r\n]/.test(text)) return;
  if (Array.isArray(attempt<unknown>(() => JSON.parse(text)))) return;
  throw new CliError(
    `"${spec.name}" is a list, and its file has several lines, which could be one item or many. ` +
      'Write the file as a JSON array, such as ["a", "b"], or declare a Csv parameter with header = false.',
  );
}

export function convertParam(texts: string[], spec: DeclaredParam | undefined): unknown {
  const first = texts[0]!;
  if (!spec) return texts.length > 1 ? texts : first;
  if (spec.array) {
    const list = texts.length === 1 && first.trimStart().startsWith('[') ? fromJson(first, spec.name) : undefined;
    return Array.isArray(list) ? list : texts.map((text) => convertText(text, spec));
  }
  if (texts.length > 1) throw new CliError(`"${spec.name}" takes one value, and was given ${texts.length}.`);
  return convertText(first, spec);
}

/** Undefined for text that is not JSON. */
function fromJson(text: string, name: string): unknown {
  const value = attempt<unknown>(() => JSON.parse(text));
  if (value === undefined || !hasRounded(text)) return value;
  throw new CliError(
    `A number in "${name}" ${TOO_MANY_DIGITS}. Put it in double quotes, as in '"1909000000000000123"', ` +
      'or declare a string with format = "bigint" or "decimal".',
  );
}

function convertText(text: string, { name, type }: DeclaredParam): unknown {
  if (type === 'string' || type === 'Date') return text;
  if (type === 'number' || type === 'integer' || type === 'boolean') {
    const value = CONVERTERS[type](text);
    return value === REFUSED ? text : value;
  }
  const value = fromJson(text, name);
  if (value !== undefined) return value;
  if (type === 'any' || type === 'Csv') return text;
  throw new CliError(`"${name}" has the type ${type}, so its value must be JSON, such as ${name}='{"id":1}'.`);
}
