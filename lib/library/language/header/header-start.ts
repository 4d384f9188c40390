import { CommentScanner, lineEnd } from '../../../script/header/comment-scanner.js';
import type { ParsedHeader } from '../../../script/header/header.js';

/** Where the header around an offset starts. A comment that has no annotation yet counts, if it could become one. */
export function headerStart(text: string, offset: number, { span }: ParsedHeader): number | undefined {
  if (span && offset > span.start) {
    const isClosed = text.endsWith('*/', span.end);
    return offset < span.end || !isClosed ? span.start : undefined;
  }
  const scanner = new CommentScanner(text);
  let start = scanner.next(text.startsWith('#!') ? lineEnd(text, 0) : 0, offset);
  while (start !== -1 && !scanner.afterCode) {
    const close = text.indexOf('*/', start + 2);
    if (close === -1 || offset <= close) return text.startsWith('/**', start) ? start : undefined;
    start = scanner.next(close + 2, offset);
  }
  return undefined;
}
