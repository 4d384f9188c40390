import { readSource } from '../../common/files/read-source.js';
import { ScriptLoadError } from '../../common/errors.js';
import { fileProblem, type Problem } from '../../common/problem.js';
import { objectDocument, type DescriptorDocument } from './document.js';
import { valueFaults } from './value-faults.js';

const MAX_BYTES = 256 * 1024;
const TOO_LARGE = `A descriptor can have at most ${MAX_BYTES} bytes. Move its data elsewhere.`;
const MAX_PROBLEMS = 50;

/** Reads and checks a descriptor, given as a file's path or as an object. Rejects with a `ScriptLoadError`. */
export async function readDescriptor(given: string | object): Promise<DescriptorDocument> {
  // The parser and the validator are loaded only by an app that has a descriptor.
  const unchecked = typeof given === 'string' ? await parseFile(given) : objectDocument(given);
  const { shapeFaults } = await import('./shape-faults.js');
  const misfits = shapeFaults(unchecked.content);
  const document = unchecked as DescriptorDocument;
  const faults = misfits.length > 0 ? misfits : valueFaults(document.content);
  if (faults.length > 0) refuse(faults.slice(0, MAX_PROBLEMS).map(document.problem));
  return document;
}

async function parseFile(file: string): Promise<DescriptorDocument<unknown>> {
  const read = readSource(file, MAX_BYTES, TOO_LARGE);
  if (!read) refuse([fileProblem(file, 'This is a folder, or a link that leads nowhere. Put the descriptor here.')]);
  if ('problem' in read) refuse([{ ...read.problem, sourceLine: '' }]);
  // A failed copy leaves such a file, and every restriction would be gone with it.
  if (read.text.trim() === '') refuse([fileProblem(file, 'This file is empty. If it is meant to be, write {} in it.')]);
  const { parseText } = await import('./parse-document.js');
  const parsed = parseText(file, read.text);
  return 'problems' in parsed ? refuse(parsed.problems) : parsed;
}

function refuse(problems: Problem[]): never {
  const inOrder = problems.toSorted((a, b) => a.line - b.line || a.column - b.column);
  throw new ScriptLoadError('The deployment descriptor cannot be used:', inOrder);
}
