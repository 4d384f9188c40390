import { LEAST_UPPER_BOUND, originalPositionFor, TraceMap, type EncodedSourceMap } from '@jridgewell/trace-mapping';
import { transform, type Options } from 'sucrase';
import { messageOf } from '../../common/errors.js';
import { FindingError, offsetAt, positionAt } from '../../common/problem.js';
import { syntaxFinding, TOO_DEEP } from './syntax-finding.js';
import { parseProgram } from './syntax-tree.js';
import { withinTime } from './time-limit.js';

/** JavaScript on the same lines as the source that it came from. */
export interface PlainCode {
  readonly code: string;
  sourceOffset(offset: number): number;
}

const OPTIONS: Options = { transforms: ['typescript'], disableESTransforms: true };
/** About ten times what ordinary code takes. */
const [STRIP_MS, STRIP_MS_PER_CHARACTER] = [2000, 0.005];
/** At each of these the text may be read again, which takes exponential time in some nestings. */
const FORK = /=>|<|\b(?:async|class|namespace)\b/g;
const [SHORT_TEXT, FEW_FORKS] = [10_000, 5];
const NAMESPACE = /^[ \t]*(?:export[ \t]+)?namespace[ \t]+([\w$]+)[\w$.]*\s{0,80}\{/gm;

export function asPlainCode(source: string): PlainCode {
  return { code: source, sourceOffset: (offset) => offset };
}

export function stripTypes(source: string): PlainCode {
  const work = (): string => {
    const stripped = strip(source);
    refuseValueNamespaces(source, stripped);
    return stripped;
  };
  const code = isSurelyQuick(source) ? work() : withinTime(STRIP_MS + source.length * STRIP_MS_PER_CHARACTER, work);
  if (code === undefined) throw new FindingError(0, TOO_DEEP);
  if (code === source) return asPlainCode(source);
  let map: TraceMap | undefined;
  return {
    code,
    sourceOffset(offset: number): number {
      // Only a problem or a stack trace needs the map, so loading does not pay for it.
      map ??= sourceMapOf(source);
      const { line, column } = positionAt(code, offset);
      const needle = { line, column: column - 1 };
      const before = originalPositionFor(map, needle);
      const found = before.line === null ? originalPositionFor(map, { ...needle, bias: LEAST_UPPER_BOUND }) : before;
      return offsetAt(source, { line, column: (found.column ?? 0) + 1 });
    },
  };
}

function strip(source: string): string {
  try {
    return transform(source, OPTIONS).code;
  } catch (error) {
    throw syntaxFinding(source, error, messageOf(error));
  }
}

/** The time limit costs a thread, which a short text with few forks does not need. */
function isSurelyQuick(source: string): boolean {
  return source.length <= SHORT_TEXT && (source.match(FORK)?.length ?? 0) <= FEW_FORKS;
}

function sourceMapOf(source: string): TraceMap {
  const options = { ...OPTIONS, filePath: 'script.ts', sourceMapOptions: { compiledFilename: 'script.js' } };
  return new TraceMap(transform(source, options).sourceMap as EncodedSourceMap);
}

/** The stripper drops every namespace, which is right only for one that holds nothing but types. */
function refuseValueNamespaces(source: string, code: string): void {
  if (!source.includes('namespace')) return;
  const namesIn = (text: string): Set<string> => new Set(Array.from(text.matchAll(NAMESPACE), (match) => match[1]!));
  const insideStrings = namesIn(code);
  for (const match of source.matchAll(NAMESPACE)) {
    const name = match[1]!;
    if (insideStrings.has(name) || holdsOnlyTypes(blockFrom(source, match.index + match[0].length))) continue;
    throw new FindingError(
      match.index + match[0].indexOf('namespace'),
      `A namespace may hold only types, but "${name}" holds code. Use a plain object or a _helper file.`,
    );
  }
}

/** The text up to the brace that closes the block which is open at `start`. */
function blockFrom(source: string, start: number): string {
  const rest = source.slice(start);
  let depth = 1;
  for (const { 0: token, index } of rest.matchAll(/\/\/.*|\/\*[^]*?\*\/|(['"])(?:\\.|[^\\\n])*?\1|[{}]/g)) {
    if (token === '{') depth += 1;
    else if (token === '}' && --depth === 0) return rest.slice(0, index);
  }
  return rest;
}

function holdsOnlyTypes(block: string): boolean {
  try {
    return parseProgram(strip(block), false).body.every(({ type }) => type === 'EmptyStatement');
  } catch {
    return false;
  }
}
