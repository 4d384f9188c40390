import { createReadStream } from 'node:fs';
import { decodeSource } from '../library/decode.js';
import { formatProblem } from '../problems/problem.js';
import { CliError } from './exit.js';

/** Far above the app's default limits, which are the ones that count. */
export const MAX_FILE_BYTES = 16 * 1024 * 1024;

/** Reads a file, a pipe, or with `-` standard input, by the rules of a library's files. */
export async function readText(file: string, { isSecret = false } = {}): Promise<string> {
  const name = file === '-' ? 'standard input' : file;
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_FILE_BYTES) throw new Error(`it has more than ${MAX_FILE_BYTES} bytes`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw new CliError(`Cannot read ${name}: ${(error as Error).message}.`);
  }
  const source = decodeSource(name, Buffer.concat(chunks));
  if ('text' in source) return source.text;
  throw new CliError(formatProblem(isSecret ? { ...source.problem, sourceLine: '' } : source.problem));
}
