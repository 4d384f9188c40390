import type * as ast from 'acorn';
import type { AnyNode } from 'acorn';
import { consumes } from './calls.js';
import type { Edits } from './edits.js';
import { disposing, pauseText, STRIDES } from './guard-calls.js';
import { IndexedLoop } from './indexed-loop.js';
import type { NumberVariables } from './number-variables.js';
import { loopCounter, type Scope } from './scope.js';
import { alwaysAwaits } from './shared-state.js';
import { forEachChild } from './syntax-tree.js';
import { namesOfTightLoop } from './tight-loop.js';

type Loop = ast.ForStatement | ast.ForInStatement | ast.ForOfStatement | ast.WhileStatement | ast.DoWhileStatement;

/** The most iterations between two looks at the clock. A call may be slow, so a loop that makes one looks oftener. */
const STRIDE_LIMIT = { withCalls: 64, plain: 4096 };

/** What rewrites everything but the loops. */
interface Visitor {
  readonly scope: Scope;
  readonly callCount: number;
  visit(node: AnyNode, consumed?: boolean): void;
  visitDeclaration(node: ast.VariableDeclaration): void;
}

/** Makes each loop count its iterations, and look at the clock when the count is spent. */
export class LoopWriter {
  count = 0;

  constructor(
    private readonly edits: Edits,
    private readonly visitor: Visitor,
    private readonly numbers: () => NumberVariables,
  ) {}

  /** A loop, or a label and what it stands for. */
  write(node: Loop | ast.LabeledStatement): void {
    const indexed = this.visitor.scope.canAwait ? IndexedLoop.of(node, this.visitor.scope.guard) : undefined;
    let statement: AnyNode = node;
    while (statement.type === 'LabeledStatement') statement = statement.body;
    if (!/^(For|While|DoWhile)/.test(statement.type)) return this.visitor.visit(statement);
    const loop = statement as Loop;
    const number = this.count++;
    this.visitor.scope.loops.push(number);
    const { test, update } = loop as Partial<ast.ForStatement>;
    const canStretch = indexed || (test && loop.type !== 'DoWhileStatement');
    const names = canStretch && namesOfTightLoop([test, update, loop.body]);

    if (indexed) this.edits.insert(node.start, indexed.opening);
    if (names) this.writeInStretches(loop, number, names, indexed);
    else this.writeWhole(loop, number, indexed);
    if (indexed) this.edits.insert(node.end, indexed.closing);
  }

  private writeWhole(node: Loop, number: number, indexed: IndexedLoop | undefined): void {
    const { edits, visitor } = this;
    const callsBefore = visitor.callCount;
    const using = usingOf(node);
    const item = using ? this.moveIntoBody(using) : (indexed?.item ?? '');
    if (indexed) indexed.writeHead(edits, (source) => visitor.visit(source, true));
    else forEachChild(node, (child) => child !== node.body && child !== using && this.visitHeadPart(node, child));
    const opening = edits.insert(node.body.start, '');
    visitor.visit(node.body);
    edits.insert(node.body.end, '}');

    const makesCalls = visitor.callCount > callsBefore;
    const check = this.checkLoop(node, number, makesCalls ? STRIDE_LIMIT.withCalls : STRIDE_LIMIT.plain, '');
    // A function that the loop calls may find the slice spent long before the loop's own count is.
    const early = visitor.scope.canAwait && makesCalls ? `||${visitor.scope.guard}.mustYield()` : '';
    const activation = node.type === 'ForOfStatement' && node.await ? visitor.scope.activation : '';
    const guard = `${activation}if(--${loopCounter(number)}<0${early}){${check}}`;
    opening.text = using ? `{${item}${guard}` : `{${guard}${item}`;
  }

  /** The head of a loop takes one variable, and a guarded disposal has three. Gives the new declaration. */
  private moveIntoBody({ kind, start, end, declarations }: ast.VariableDeclaration): string {
    const name = this.edits.sourceOf(declarations[0]!);
    this.edits.blank(start, end);
    this.edits.insert(start, 'const $fs_x');
    return `${kind} ${disposing(this.visitor.scope.guard, start).join(`${name}=$fs_x`)};`;
  }

  /** `for (a; b; c) d` becomes `for (a;;) { for (; count && b; c) d; if (count is left) break; check }`. */
  private writeInStretches(node: Loop, number: number, names: Set<string>, indexed: IndexedLoop | undefined): void {
    const { edits, visitor } = this;
    const counter = loopCounter(number);
    const { init, test, update } = node as Partial<ast.ForStatement>;
    const numbers = [...names].filter((name) =>
      this.numbers().canRetype(name, (test ?? node.body).start, visitor.scope.start),
    );
    // After an `await`, V8 knows a variable for a number only when it is told again.
    const retyped = [...numbers, ...(indexed ? [indexed.index] : [])].map((name) => `${name}=+${name};`);
    const stretch = `{let $fs_k=${counter}|0;${retyped.join('')}`;

    if (indexed) {
      indexed.writeHead(edits, (source) => visitor.visit(source, true), `;)${stretch}for(;--$fs_k>=0&&`);
    } else {
      if (init) this.visitHeadPart(node, init);
      if (node.type === 'WhileStatement') edits.insert(node.start, `for(;;)${stretch}`);
      edits.insert(test!.start, `${node.type === 'ForStatement' ? `;)${stretch}for(;` : ''}--$fs_k>=0&&(`);
      visitor.visit(test!);
      edits.insert(test!.end, ')');
      if (update) visitor.visit(update);
    }
    edits.insert(node.body.start, `{${indexed?.item ?? ''}`);
    visitor.visit(node.body);
    edits.insert(
      node.body.end,
      `}if($fs_k>=0){${counter}=$fs_k;break}${this.checkLoop(node, number, STRIDE_LIMIT.plain, '+1')}}`,
    );
  }

  private visitHeadPart(node: Loop, part: AnyNode): void {
    const { edits, visitor } = this;
    if (part.type === 'VariableDeclaration') return visitor.visitDeclaration(part);
    const isAsyncSource = node.type === 'ForOfStatement' && node.await && part === node.right;
    const { scope } = visitor;
    if (isAsyncSource)
      edits.insert(part.start, ` ${scope.guard}.iterate(${scope.inFinally},${scope.siteOf(node.start)},`);
    visitor.visit(part, consumes(node, part));
    if (isAsyncSource) edits.insert(part.end, ')');
  }

  /** Such a loop yields at its await. A pause would come between its test and its body, as in a pool of workers. */
  private awaitsEachTime(node: Loop): boolean {
    if (node.type === 'ForOfStatement' && node.await) return true;
    const first = (node.body.type === 'BlockStatement' ? node.body.body : [node.body]).find(alwaysAwaits);
    return !!first && !this.edits.sourceOf({ start: node.body.start, end: first.start }).includes('continue');
  }

  private checkLoop(node: Loop, number: number, limit: number, extra: string): string {
    const { start } = node;
    const { scope } = this.visitor;
    const { canAwait, guard } = scope;
    const pause = canAwait && !this.awaitsEachTime(node) ? `if(${guard}.mustYield())${pauseText(scope, start)}` : '';
    return `${loopCounter(number)}=${guard}.checkLoop(${STRIDES},${number},${limit},${canAwait},${scope.siteOf(start)})${extra};${pause}`;
  }
}

function usingOf(node: Loop): ast.VariableDeclaration | undefined {
  const left = node.type === 'ForOfStatement' ? node.left : undefined;
  return left?.type === 'VariableDeclaration' && left.kind.endsWith('using') ? left : undefined;
}
