import { basename } from 'node:path';
import { compileFunction, runInThisContext } from 'node:vm';
import type { AnyNode, CallExpression } from 'acorn';
import { positionAt } from '../../common/problem.js';
import type { AnalysedBody } from './analyse.js';
import { isCall } from './calls.js';
import { CodeIndex } from './code-index.js';
import { rewrite, type Rewritten, type Variables } from './rewrite.js';
import { isFunction } from './syntax-tree.js';

type BodyFunction = (guard: object, values: unknown[], implicit: object | undefined) => Promise<unknown>;
type Factory = (constants: unknown[], strides: number[]) => BodyFunction;

const MARK = '?fluid-script=';
let compiledCount = 0;
/** Each body has a range of numbers for the places in it. They start again before V8 would have to box them. */
let nextSite = 1;
const MAX_SITE = 2 ** 30;

/** Whether a stack has a frame of any script or helper that has not been traced back yet. */
export function hasScriptFrame(stack: string): boolean {
  return stack.includes(MARK);
}

/** False under Jest, whose modules live in a context that `node:vm` does not compile in. */
const IS_MAIN_REALM = runInThisContext('Object') === Object;
/** Stands before the code on its first line. */
const PREFIX = IS_MAIN_REALM ? 'return ' : '';

/** Evaluates in the app's own realm, so that `instanceof` holds. */
function valueOf(expression: string): unknown {
  // V8 caches what `eval` compiles, which would keep the text of old versions alive.
  if (IS_MAIN_REALM) return compileFunction(PREFIX + expression)();
  // oxlint-disable-next-line no-eval
  return (0, eval)(expression);
}

/** A body as a function, and the way back from its stack frames to its source. */
export class CompiledBody {
  readonly run: BodyFunction;
  /** What V8 calls this version of the file in stack traces. */
  readonly url: string;
  private readonly rewritten: Rewritten;
  private readonly firstSite: number;
  private lazyIndex: CodeIndex | undefined;

  constructor(
    private readonly file: string,
    private readonly source: string,
    private readonly body: AnalysedBody,
    variables: Variables,
    constants: unknown[],
  ) {
    this.url = `${file.replace(/[^\w./:\\-]/g, '_')}${MARK}${++compiledCount}`;
    const { length } = body.plain.code;
    this.firstSite = nextSite + length < MAX_SITE ? nextSite : 1;
    nextSite = this.firstSite + length;
    this.rewritten = rewrite(body, variables, this.firstSite);
    const factory = valueOf(`${this.rewritten.code}\n//# sourceURL=${this.url}`) as Factory;
    const strides = Array.from({ length: this.rewritten.loopCount }, () => 0);
    this.run = factory(constants, strides);
  }

  get hasClosures(): boolean {
    return this.rewritten.hasClosures;
  }

  /** Gives this body's frames the file, line and column of its source. */
  traceBack(stack: string): string {
    const [first = '', ...frames] = stack.split(`${this.url}:`);
    const located = frames.map((rest) =>
      rest.replace(/^(\d+):(\d+)/, (_, line: string, column: string) => this.locate(Number(line), Number(column))),
    );
    return [first, ...located].join(`${this.file}:`);
  }

  /** The file and line of a place that the guard was told of, if it is in this body. */
  lineOf(site: number): string | undefined {
    if (!this.hasSite(site)) return undefined;
    return `${basename(this.file)}:${this.positionOf(this.offsetOfSite(site)).line}`;
  }

  hasSite(site: number): boolean {
    const offset = this.offsetOfSite(site);
    return offset >= 0 && offset < this.body.plain.code.length;
  }

  offsetOfSite(site: number): number {
    return Math.abs(site) - this.firstSite;
  }

  /** Few runs need it. */
  get index(): CodeIndex {
    return (this.lazyIndex ??= new CodeIndex(this.body));
  }

  /** The call that a line of a stack points to, if that is in this body. */
  callIn(frame: string): CallExpression | undefined {
    const offset = this.offsetOf(frame);
    return offset === undefined ? undefined : this.index.callAt(offset);
  }

  /** The whole chain of calls whose start a line of a stack points to, if that is in this body. */
  chainIn(frame: string): AnyNode | undefined {
    const offset = this.offsetOf(frame);
    return offset === undefined ? undefined : this.index.nodes.find((node) => node.start === offset && isCall(node));
  }

  /** The functions in this body that have the text of `fn`. */
  nodesOf(fn: Function): AnyNode[] {
    const { code, edits } = this.rewritten;
    const text = Function.prototype.toString.call(fn);
    const starts: number[] = [];
    for (let at = code.indexOf(text); at >= 0; at = code.indexOf(text, at + 1)) starts.push(edits.sourceOffset(at));
    return this.index.nodes.filter((node) => isFunction(node) && starts.includes(node.start));
  }

  private offsetOf(frame: string): number | undefined {
    const position = /^(\d+):(\d+)/.exec(frame.split(`${this.url}:`)[1] ?? '');
    return position ? this.plainOffset(Number(position[1]), Number(position[2])) : undefined;
  }

  private locate(line: number, column: number): string {
    const position = this.positionOf(this.plainOffset(line, column));
    return `${position.line}:${position.column}`;
  }

  private positionOf(plainOffset: number): { line: number; column: number } {
    return positionAt(this.source, Math.min(this.body.plain.sourceOffset(plainOffset), this.source.length));
  }

  private plainOffset(line: number, column: number): number {
    const { code, edits } = this.rewritten;
    // V8 also ends a line at the Unicode separators, which editors do not.
    const lineEnds = /[\n\u2028\u2029]/g;
    for (let current = 1; current < line; current++) lineEnds.exec(code);
    const lineStart = line === 1 ? -PREFIX.length : lineEnds.lastIndex;
    return edits.sourceOffset(lineStart + column - 1);
  }
}
