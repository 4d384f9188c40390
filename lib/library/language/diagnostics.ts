import { basename } from 'node:path';
import { normalizeText, offsetAt, toProblem, type Problem } from '../../common/problem.js';
import type { Diagnostic, Span } from './answers.js';

const TOKEN = /"[^"\r\n]*"?|'[^'\r\n]*'?|@?[\p{ID_Continue}$]+|\S/uy;

/** Places the loader's problems in the source as it was given, whatever its line ends. */
export function diagnosticsOf(
  source: string,
  problems: readonly Problem[],
  severity: Diagnostic['severity'] = 'error',
): Diagnostic[] {
  const text = normalizeText(source);
  const lineStarts = [source.startsWith('\uFEFF') ? 1 : 0];
  for (const { index, 0: end } of source.matchAll(/\r\n?|\n/g)) lineStarts.push(index + end.length);
  return problems.map((problem) => {
    const { file, line, column, message, sourceLine } = problem;
    const lineStart = lineStarts[line - 1];
    const here = toProblem(file, text, { offset: offsetAt(text, problem), message });
    if (lineStart !== undefined && here.sourceLine === sourceLine) {
      return { ...spanAt(source, lineStart + column - 1), severity, message };
    }
    // It is a helper's or the descriptor's. A helper is named by the import that leads to it.
    const mention = source.indexOf(`/${basename(file).replace(/\.\w+$/, '')}`);
    const where = `${basename(file)}:${line}:${column}`;
    return { ...spanAt(source, mention + 1), severity, message: `${where} ${message}` };
  });
}

/** About the text as a whole. */
export function remark(source: string, severity: Diagnostic['severity'], message: string): Diagnostic {
  return { ...spanAt(source, 0), severity, message };
}

/** The token at an offset. Where something is missing, the character before the gap. */
function spanAt(source: string, offset: number): Span {
  TOKEN.lastIndex = offset;
  if (TOKEN.test(source)) return { from: offset, to: TOKEN.lastIndex };
  const to = source.slice(0, offset).trimEnd().length;
  return to > 0 ? { from: to - 1, to } : { from: 0, to: Math.min(1, source.length) };
}
