import { FindingError } from '../../common/problem.js';

export const TOO_DEEP = 'The code is nested too deeply to read. Split the expression into smaller ones.';

/** Turns what either parser threw into a finding. Both give `pos`, and repeat the position in the message. */
export function syntaxFinding(text: string, error: unknown, message: string, hint?: string): FindingError {
  const pos = Math.min((error as { pos?: number }).pos ?? 0, text.length);
  if (message.startsWith(TOO_DEEP) || /call stack|stack space/i.test(message)) return new FindingError(pos, TOO_DEEP);
  // The stripper trips over some broken code, and then says nothing of use.
  if (error instanceof TypeError) return new FindingError(pos, 'Syntax error. Look for an unfinished expression.');
  const cause = message.replace(/ \(\d+:\d+\)$/, '').replace(/\.$/, '');
  return new FindingError(pos, `Syntax error: ${cause}. ${fixFor(text, pos) ?? hint ?? 'Correct the code here.'}`);
}

function fixFor(text: string, offset: number): string | undefined {
  const character = text[offset];
  if (character === undefined) return 'Close every open bracket, string and comment.';
  if (character === '@') return 'Annotations belong in the header comment, and decorators are not supported.';
  if ('‘’“”'.includes(character)) return 'Replace the curly quote with a straight one.';
  return undefined;
}
