import type { Integer } from './json-types.js';

/** A fault at an offset of some text. The message names the cause and then the fix. */
export interface Finding {
  offset: number;
  message: string;
}

/** Why a script did not load. */
export interface Problem {
  file: string;
  /** Counted from 1. */
  line: Integer;
  /** Counted from 1. */
  column: Integer;
  /** The cause, and then the fix. */
  message: string;
  /** The offending line, cut to the part around the column when it is very long. */
  sourceLine: string;
}

type Position = Pick<Problem, 'line' | 'column'>;

const EXCERPT_WIDTH = 200;

/** Drops a byte-order mark and makes every line end a line feed. Offsets everywhere refer to this form. */
export function normalizeText(text: string): string {
  const bare = text.startsWith('\uFEFF') ? text.slice(1) : text;
  return bare.includes('\r') ? bare.replace(/\r\n?/g, '\n') : bare;
}

export function positionAt(text: string, offset: number): Position {
  let line = 1;
  let lineStart = 0;
  for (let end = text.indexOf('\n'); end !== -1 && end < offset; end = text.indexOf('\n', lineStart)) {
    line += 1;
    lineStart = end + 1;
  }
  return { line, column: offset - lineStart + 1 };
}

export function offsetAt(text: string, { line, column }: Position): number {
  let lineStart = 0;
  for (let current = 1; current < line; current++) {
    const end = text.indexOf('\n', lineStart);
    if (end === -1) return text.length;
    lineStart = end + 1;
  }
  return lineStart + column - 1;
}

function excerptStart(column: number): number {
  return column > EXCERPT_WIDTH ? column - EXCERPT_WIDTH / 2 : 0;
}

export function toProblem(file: string, text: string, { offset, message }: Finding): Problem {
  const { line, column } = positionAt(text, offset);
  const start = offset - column + 1 + excerptStart(column);
  const [sourceLine = ''] = text.slice(start, start + EXCERPT_WIDTH).split('\n', 1);
  return { file, line, column, message, sourceLine };
}

/** A problem with a file as a whole. */
export function fileProblem(file: string, message: string): Problem {
  return { file, line: 1, column: 1, message, sourceLine: '' };
}

export function formatProblem(problem: Problem): string {
  return formatLabelled(problem, '');
}

/** `label` stands between the place and the message. */
export function formatLabelled({ file, line, column, message, sourceLine }: Problem, label: string): string {
  const heading = `${file}:${line}:${column}${label} ${message}`;
  if (sourceLine === '') return heading;
  const indent = sourceLine.slice(0, column - 1 - excerptStart(column)).replace(/[^\t]/g, ' ');
  return `${heading}\n    ${sourceLine}\n    ${indent}^`;
}

/** Carries a finding out of deeply nested code. Whoever starts the work catches it. */
export class FindingError extends Error implements Finding {
  constructor(
    readonly offset: number,
    message: string,
  ) {
    super(message);
  }
}
