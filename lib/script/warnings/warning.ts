import { basename } from 'node:path';
import { toProblem, type Finding, type Problem } from '../../common/problem.js';

/** Something that loads and is probably a mistake, at an offset of its file. */
export interface Suspicion extends Finding {
  code: string;
}

export interface Warning extends Problem {
  code: string;
  /** For one that stands at an import: the warning in the helper itself. */
  inHelper?: Warning;
}

/** For each file. Placing one takes a walk through the text. */
export const MAX_WARNINGS = 20;

const IGNORE = /(?:\/\/|\/\*+|^\s*\*)\s*fluid-script-ignore(?![\w-])/;
const IGNORE_ALONE = /^[\s/*]*fluid-script-ignore(?![\w-])/;

/** Whether the comment stands on the offset's line, or by itself on the line above. */
function isSilenced(text: string, offset: number): boolean {
  const lineStart = (at: number): number => (at === 0 ? 0 : text.lastIndexOf('\n', at - 1) + 1);
  const [start, end] = [lineStart(offset), text.indexOf('\n', offset)];
  if (IGNORE.test(text.slice(start, end < 0 ? undefined : end))) return true;
  return start > 0 && IGNORE_ALONE.test(text.slice(lineStart(start - 1), start));
}

/** Gives a line and a column to the first of those that no comment silences. */
export function toWarnings(file: string, text: string, found: Iterable<Suspicion>): Warning[] {
  const warnings: Warning[] = [];
  const hasComment = text.includes('fluid-script-ignore');
  for (const suspicion of found) {
    if (hasComment && isSilenced(text, suspicion.offset)) continue;
    if (warnings.push({ ...toProblem(file, text, suspicion), code: suspicion.code }) === MAX_WARNINGS) break;
  }
  return warnings;
}

/** A helper's warnings, as those of the file that imports it at `offset`. */
export function atImport(file: string, text: string, offset: number, ofHelper: Warning[]): Warning[] {
  if (isSilenced(text, offset)) return [];
  const place = toProblem(file, text, { offset, message: '' });
  return ofHelper
    .slice(0, MAX_WARNINGS)
    .map(ownWarning)
    .map((inHelper) => {
      const { code, line, column, message } = inHelper;
      return { ...place, code, message: `${basename(inHelper.file)}:${line}:${column} ${message}`, inHelper };
    });
}

/** The warning in the file that has the mistake. */
export function ownWarning(warning: Warning): Warning {
  return warning.inHelper ?? warning;
}
