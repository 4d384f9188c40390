import { LEAST_UPPER_BOUND, originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import type { Options } from '@swc/wasm-typescript';
import { messageOf } from '../../common/errors.js';
import { FindingError, offsetAt, positionAt } from '../../common/problem.js';
import { Edits } from './edits.js';
import { runSwc, type SwcFault } from './swc.js';
import { syntaxFinding, TOO_DEEP } from './syntax-finding.js';
import { withinTime } from './time-limit.js';

/** JavaScript, and the way back to the source that it came from. */
export interface PlainCode {
  readonly code: string;
  sourceOffset(offset: number): number;
}

const BLANK: Options = { module: true, mode: 'strip-only' };
const TRANSFORM: Options = {
  module: true,
  mode: 'transform',
  sourceMap: true,
  transform: {
    nativeClassProperties: true,
    noEmptyExport: true,
    tsEnumIsMutable: true,
    importExportAssignConfig: 'EsNext',
  },
};
/** About ten times what ordinary code takes. */
const [LIMIT_MS, LIMIT_MS_PER_CHARACTER] = [2000, 0.005];
/** TypeScript's grammar has SWC read the text again at each of these, and nested ones multiply. */
const FORK = /=>|<|\basync\b/g;
const SURELY_QUICK = 1_000_000;

/** SWC refuses a `return` at the top level, and takes `<!--` for a comment. */
const MISREAD = /(?<![\w$])return(?![\w$])|<!--/g;
/** Matches after a `return` that has no value. The group is its semicolon. */
const NO_VALUE = /(?:[^\S\n]|\/\*(?:(?!\*\/).)*\*\/)*(?:(;)|[}\n]|\/\/|\/\*(?!.*\*\/)|$)/y;

export function asPlainCode(source: string): PlainCode {
  return { code: source, sourceOffset: (offset) => offset };
}

/** Puts spaces in place of the types. Undefined for a text with a fault, or with syntax that makes code, as an enum. */
export function blankTypes(source: string): PlainCode | undefined {
  const masks: [at: number, word: string][] = [];
  const masked = source.replace(MISREAD, (word, at: number) => {
    masks.push([at, word]);
    // Each fits wherever its word does, be that in a string or as a name.
    return word !== 'return' ? '<+--' : afterBareReturn(source, at) ? 'retur_' : 'throw ';
  });
  const result = guarded(source, () => runSwc(masked, BLANK));
  if ('message' in result) return undefined;
  let code = '';
  let copied = 0;
  for (const [at, word] of masks) {
    // A mask inside a type has been blanked with it.
    if (!result.code.startsWith(masked.slice(at, at + word.length), at)) continue;
    code += result.code.slice(copied, at) + word;
    copied = at + word.length;
  }
  return asPlainCode(withSemicolons(code + result.code.slice(copied), source));
}

/** A semicolon that starts a line ends the `type` before it, and is blanked with that. The code after it needs it. */
function withSemicolons(code: string, source: string): string {
  let restored = '';
  for (const { 0: gap, index } of source.matchAll(/;\s*(?=\S)/g)) {
    const next = index + gap.length;
    if (code[index] === ' ' && code[next] !== ' ') restored += `${code.slice(restored.length, index)};`;
  }
  return restored + code.slice(restored.length);
}

/** Writes the code anew. Throws a `FindingError` for a fault. */
export function transformTypes(source: string): PlainCode {
  return guarded(source, () => {
    // Here a mask could not be told from the same word elsewhere, so only the returns that SWC points to get one.
    for (let text = source; ;) {
      const result = runSwc(text, TRANSFORM);
      if (!('message' in result)) return withReturns(source, result.code, result.map!);
      const at = offsetOf(result, text);
      if (!result.message.startsWith('Return statement') || !text.startsWith('return', at))
        throw syntaxFinding(source, at, result.message);
      const bare = afterBareReturn(text, at);
      text = text.slice(0, at) + (bare ? `$fs_0${bare[1] ? ' ' : ';'}` : '$fs_R=') + text.slice(at + 'return'.length);
    }
  });
}

function afterBareReturn(text: string, at: number): RegExpExecArray | null {
  NO_VALUE.lastIndex = at + 'return'.length;
  return NO_VALUE.exec(text);
}

function withReturns(source: string, masked: string, encodedMap: string): PlainCode {
  const edits = new Edits(masked);
  for (const { 0: mask, index } of masked.matchAll(/\$fs_0|\$fs_R =/g)) {
    edits.blank(index, index + mask.length);
    // SWC may have put a comment and a new line before the value.
    edits.insert(index, mask === '$fs_0' ? 'return' : 'return 0,');
  }
  let map: TraceMap | undefined;
  const sourceOffset = (offset: number): number => {
    map ??= new TraceMap(encodedMap);
    const { line, column } = positionAt(masked, edits.sourceOffset(offset));
    const needle = { line, column: column - 1 };
    const before = originalPositionFor(map, needle);
    const found = before.line === null ? originalPositionFor(map, { ...needle, bias: LEAST_UPPER_BOUND }) : before;
    return offsetAt(source, { line: found.line ?? 1, column: (found.column ?? 0) + 1 });
  };
  return { code: edits.apply(), sourceOffset };
}

/** SWC's column is an offset only in a text whose every character takes one cell. */
function offsetOf(fault: SwcFault, text: string): number {
  const narrow = text.replace(/[^\n -~]/gu, (character) =>
    (/\s/.test(character) ? ' ' : /\p{ID_Continue}/u.test(character) ? '_' : '¤').repeat(character.length),
  );
  const again = narrow === text ? fault : runSwc(narrow, TRANSFORM);
  const { startLine, startColumn } = 'message' in again ? again : fault;
  return offsetAt(text, { line: startLine, column: startColumn + 1 });
}

function guarded<T>(source: string, work: () => T): T {
  // The time limit costs a thread, which a short text with few forks does not need.
  const isQuick = source.length * 2 ** (source.match(FORK)?.length ?? 0) <= SURELY_QUICK && source.length <= 10_000;
  try {
    const result = isQuick ? work() : withinTime(LIMIT_MS + source.length * LIMIT_MS_PER_CHARACTER, work);
    if (result !== undefined) return result;
  } catch (error) {
    if (error instanceof FindingError) throw error;
    if (!/call stack|out of bounds/.test(messageOf(error))) throw syntaxFinding(source, 0, undefined);
  }
  throw new FindingError(0, TOO_DEEP);
}
