import { CommentScanner, lineEnd } from './comment-scanner.js';
import { HeaderDraft } from './header-draft.js';
import type { ParsedHeader } from './header.js';
import { readBlock } from './read-block.js';
import { findStrayAnnotation, type Misplacement } from './stray-annotation.js';

type Span = NonNullable<ParsedHeader['span']>;

function blankOut(text: string, spans: readonly Span[]): string {
  let body = '';
  for (const { start, end } of spans) {
    const lines = text.slice(start, end).split('\n');
    body += text.slice(body.length, start) + lines.map((line) => ' '.repeat(line.length)).join('\n');
  }
  return body + text.slice(body.length);
}

/** Where JavaScript ends the comment at `start`. */
function commentEnd(text: string, start: number): number {
  const close = text.indexOf('*/', start + '/*'.length);
  return close === -1 ? text.length : close + '*/'.length;
}

function misplacementOf(text: string, start: number, afterHeader: boolean, afterCode: boolean): Misplacement | null {
  if (afterHeader) return 'after-header';
  if (afterCode) return 'after-code';
  return text.startsWith('/**', start) ? null : 'one-star';
}

/** Reads a script's header from normalised text. Faults come back as findings; it never throws. */
export function parseHeader(text: string): ParsedHeader {
  const draft = new HeaderDraft();
  const scanner = new CommentScanner(text);
  const codeStart = text.startsWith('#!') ? lineEnd(text, 0) : 0;
  const blanked: Span[] = codeStart > 0 ? [{ start: 0, end: codeStart }] : [];
  // No annotation stands past the last "@", so most bodies are never scanned.
  const limit = text.lastIndexOf('@');
  let span: Span | undefined;

  for (let start = scanner.next(codeStart, limit); start !== -1 && !draft.full;) {
    let end = commentEnd(text, start);
    const misplacement = misplacementOf(text, start, span !== undefined, scanner.afterCode);
    if (misplacement) {
      const stray = findStrayAnnotation(text, start, misplacement);
      if (stray) draft.report(stray.offset, stray.message);
    } else {
      const block = readBlock(text, start, draft);
      if (block.annotated) span = { start, end: block.end };
      // A remarked-out schedule makes no header, yet JavaScript would end the comment inside its string.
      if (block.annotated || block.end !== end) blanked.push({ start, end: block.end });
      end = block.end;
    }
    start = scanner.next(end, limit);
  }
  return { header: draft.header, findings: draft.findings, span, body: blankOut(text, blanked) };
}
