import { relative } from 'node:path';
import { isWithin } from '../../library/files/paths.js';
import { formatLabelled, formatProblem, type Problem } from '../../common/problem.js';

export interface Remark extends Problem {
  severity: 'error' | 'warning';
}

export interface LoadedText {
  root: string;
  file: string;
  text: string;
}

/** What loading has found. It is plain data, because it may come from the app's process. */
export interface Report {
  remarks: Remark[];
  /** How many script files were read. */
  scripts: number;
  /** The scripts without an error. Type errors in the others are mostly caused by their first fault. */
  loaded: LoadedText[];
}

export const asError = (problem: Problem): Remark => ({ ...problem, severity: 'error' });
export const asWarning = (problem: Problem): Remark => ({ ...problem, severity: 'warning' });

/** Each remark once, by file and place, with short paths for the files below the working directory. */
export function sortRemarks(remarks: Remark[]): Remark[] {
  const short = (file: string): string => (isWithin(process.cwd(), file) && relative('', file)) || file;
  return [...new Map(remarks.map((remark) => [formatProblem(remark), remark])).values()]
    .map((remark) => ({ ...remark, file: short(remark.file) }))
    .toSorted((a, b) => a.file.localeCompare(b.file, 'en') || a.line - b.line || a.column - b.column);
}

export function formatRemark(remark: Remark): string {
  return formatLabelled(remark, `: ${remark.severity}:`);
}
