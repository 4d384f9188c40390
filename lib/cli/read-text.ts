import { createReadStream } from 'node:fs';
import { decodeSource } from '../common/files/decode.js';
import { formatProblem } from '../common/problem.js';
import { CliError } from './exit.js';

/** Far above the app's default limits, which are the ones that count. */
export const MAX_FILE_BYTES = 16 * 1024 * 1024;

const nameOf = (file: string): string => (file === '-' ? 'standard input' : file);

/** Reads a file, a pipe, or with `-` standard input. */
export async function readBytes(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_FILE_BYTES) throw new Error(`it has more than ${MAX_FILE_BYTES} bytes`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw new CliError(`Cannot read ${nameOf(file)}: ${(error as Error).message}.`);
  }
  return Buffer.concat(chunks);
}

/** Decodes as the app does a script file. */
export async function readText(file: string): Promise<string> {
  return decode(file, await readBytes(file), { isSecret: false });
}

/** A parameter's value, which keeps its line ends as they are but for a final one. */
export async function readValueFile(file: string): Promise<string> {
  const bytes = await readBytes(file);
  decode(file, bytes, { isSecret: true });
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return new TextDecoder(encoding).decode(bytes).replace(/\r?\n$/, '');
}

function decode(file: string, bytes: Buffer, { isSecret }: { isSecret: boolean }): string {
  const source = decodeSource(nameOf(file), bytes);
  if ('text' in source) return source.text;
  throw new CliError(formatProblem(isSecret ? { ...source.problem, sourceLine: '' } : source.problem));
}
