import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { fileProblem, type Problem } from '../problem.js';
import { decodeSource, type SourceText } from './decode.js';
import { describeReadFault, isMissing } from './fs-faults.js';

// Without O_NONBLOCK, opening a named pipe waits for a writer. Windows has neither the flag nor such pipes.
const READ_WITHOUT_WAITING = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);

/** The file's normalized text, why it cannot be had, or `undefined` when no file is there. `tooLarge` words that fault. */
export function readSource(file: string, maxBytes: number, tooLarge?: string): SourceText | undefined {
  try {
    const descriptor = openSync(file, READ_WITHOUT_WAITING);
    try {
      return readOpenFile(file, descriptor, maxBytes, tooLarge);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    return isMissing(error) ? undefined : { problem: fileProblem(file, describeReadFault('file', error)) };
  }
}

export function sizeProblem(file: string, bytes: number, maxBytes: number): Problem | undefined {
  if (bytes <= maxBytes) return undefined;
  const cause = `This source has ${bytes} bytes, and the limit is ${maxBytes}.`;
  return fileProblem(file, `${cause} Split it, move its data elsewhere, or raise \`limits.sourceBytes\`.`);
}

function readOpenFile(file: string, descriptor: number, maxBytes: number, tooLarge?: string): SourceText | undefined {
  const stats = fstatSync(descriptor);
  if (stats.isDirectory()) return undefined;
  if (!stats.isFile()) {
    return { problem: fileProblem(file, 'This is a pipe or a device. Replace it with a regular file.') };
  }
  const bytes = stats.size <= maxBytes ? readFileSync(descriptor) : undefined;
  // It may have grown since it was measured.
  const oversize = sizeProblem(file, bytes?.length ?? stats.size, maxBytes);
  if (oversize) return { problem: { ...oversize, message: tooLarge ?? oversize.message } };
  return decodeSource(file, bytes!);
}
