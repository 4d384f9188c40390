import { sizeProblem } from '../../common/files/read-source.js';
import { ScriptLoadError } from '../../common/errors.js';
import { fileProblem, normalizeText, toProblem, type Problem } from '../../common/problem.js';

/** Source that code hands over, held to the same rules as a file's. */
export function givenText(source: unknown, file: string, maxBytes: number, summary: string): string {
  const refuse = (problem: Problem): never => {
    throw new ScriptLoadError(summary, [problem]);
  };
  if (typeof source !== 'string') return refuse(fileProblem(file, 'The source is not text. Pass it as a string.'));
  const tooLarge = sizeProblem(file, Buffer.byteLength(source), maxBytes);
  if (tooLarge) return refuse(tooLarge);

  const text = normalizeText(source);
  // Neither would read back from a file as it was written.
  const offset = text.search(/[\0\p{Surrogate}]/u);
  if (offset === -1) return text;
  const message = 'The source holds a NUL or half of a surrogate pair. Write it as an escape, such as \\u0000.';
  return refuse(toProblem(file, text, { offset, message }));
}
