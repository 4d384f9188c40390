import type * as ast from 'acorn';
import type { AnyNode } from 'acorn';
import { consumes, isCall, isMathCall } from './calls.js';
import type { Edits } from './edits.js';
import { awaitText, GUARD, resuming, STRIDES, waiting, WAITS } from './guard-calls.js';
import { IndexedLoop } from './indexed-loop.js';
import { loopCounter, Scope } from './scope.js';
import { declaredNames, forEachChild } from './syntax-tree.js';

type Loop = ast.ForStatement | ast.ForInStatement | ast.ForOfStatement | ast.WhileStatement | ast.DoWhileStatement;

/** The most iterations between two looks at the clock. A call may be slow, so a loop that makes one looks oftener. */
const STRIDE_LIMIT = { withCalls: 64, plain: 4096 };

/** Writes the guard's calls into a syntax tree's text: what lets a run yield, stop, and answer for its errors. */
export class GuardWriter {
  loopCount = 0;
  private callCount = 0;

  constructor(
    private readonly edits: Edits,
    private scope: Scope,
  ) {}

  /** `consumed` says that the node's value is used up where it stands. */
  visit(node: AnyNode, consumed = false): void {
    switch (node.type) {
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return this.visitFunction(node, false);
      case 'MethodDefinition':
        this.visit(node.key);
        return this.visitFunction(node.value, node.kind === 'constructor');
      case 'StaticBlock':
        return this.visitStaticBlock(node);
      case 'LabeledStatement':
      case 'ForOfStatement':
        return this.visitIndexable(node);
      case 'ForStatement':
      case 'ForInStatement':
      case 'WhileStatement':
      case 'DoWhileStatement':
        return this.visitLoop(node);
      case 'TryStatement':
        return this.visitTry(node);
      case 'AwaitExpression':
        return this.visitAwait(node);
      case 'YieldExpression':
        return this.visitYield(node);
      case 'ExpressionStatement':
        return this.visitExpressionStatement(node);
      case 'ReturnStatement':
        if (node.argument) this.visitReturned(node.argument);
        else if (this.scope.returnsResult) this.edits.insert(node.start + 'return'.length, ` ${GUARD}.end()`);
        return this.edits.terminate(node.end);
      case 'ThrowStatement':
        // What the top level throws is the run's outcome, and cannot stray.
        if (this.scope.kind === 'top') this.visit(node.argument);
        else this.wrap(node.argument, ` ${GUARD}.blame((`, '))');
        return this.edits.terminate(node.end);
      case 'VariableDeclaration':
        this.visitDeclaration(node);
        return this.edits.terminate(node.end);
      case 'ParenthesizedExpression':
        return this.visit(node.expression, consumed);
      case 'MetaProperty':
        if (node.meta.name === 'import') this.replace(node.start, node.end, ' $fs_meta');
        return;
      default:
        return isCall(node) || node.type === 'NewExpression'
          ? this.visitCall(node, consumed)
          : this.visitChildren(node);
    }
  }

  /** The statement whose value is the script's result. */
  visitLast(node: ast.ExpressionStatement): void {
    if (isCall(node.expression)) {
      return this.visitCallStatement(node, (test, awaited) => `return ${GUARD}.end(${test}?${awaited}:$fs_t)`);
    }
    this.edits.insert(node.start, ';return');
    this.visitReturned(node.expression);
  }

  private visitDeclaration(node: ast.VariableDeclaration): void {
    if (node.kind === 'var') for (const { name } of declaredNames(node)) this.scope.varNames.add(name);
    this.visitChildren(node);
  }

  private visitReturned(value: AnyNode): void {
    if (this.scope.returnsResult) this.wrap(value, ` ${GUARD}.end((`, '))');
    else if (this.scope.kind === 'async') this.wrap(value, ` ${GUARD}.forward((`, '))');
    else if (this.scope.kind === 'async-generator') this.wrap(value, `${waiting(this.scope.inFinally)}(`, '))');
    else this.visit(value);
  }

  private visitChildren(node: AnyNode): void {
    forEachChild(node, (child) => this.visit(child, consumes(node, child)));
  }

  private wrap(node: AnyNode, before: string, after: string, consumed = false): void {
    this.edits.insert(node.start, before);
    this.visit(node, consumed);
    this.edits.insert(node.end, after);
  }

  private replace(start: number, end: number, text: string): void {
    this.edits.blank(start, end);
    this.edits.insert(start, text);
  }

  private within(scope: Scope, visit: () => void): void {
    const outer = this.scope;
    this.scope = scope;
    visit();
    this.scope = outer;
  }

  private visitFunction(node: ast.Function, isConstructor: boolean): void {
    const { body } = node;
    const scope = new Scope(node.async ? (node.generator ? 'async-generator' : 'async') : 'sync');
    const isHalted = `--${GUARD}.fuel<0&&${GUARD}.refuel()`;
    const entry = `if(${isHalted})${node.async || isConstructor ? `${GUARD}.check()` : 'return'};`;
    const blame = `}catch($fs_e){throw ${GUARD}.blame($fs_e)}`;

    this.within(scope, () => {
      for (const param of node.params) this.visit(param);
      if (body.type !== 'BlockStatement') {
        this.edits.insert(body.start, node.async ? `{${entry}try{return ` : `${isHalted}?void 0:`);
        this.visitReturned(body);
        if (node.async) this.edits.insert(body.end, `${blame}}`);
        return;
      }
      const opening = this.edits.insert(body.start + 1, '');
      this.visitChildren(body);
      const blames = node.async && fitsInBlock(body, scope);
      opening.text = entry + scope.loopCounters() + (blames ? 'try{' : '');
      if (blames) this.edits.insert(body.end - 1, blame);
    });
  }

  private visitStaticBlock(node: ast.StaticBlock): void {
    const [first] = node.body;
    if (!first) return;
    const scope = new Scope('sync');
    const opening = this.edits.insert(first.start, '');
    this.within(scope, () => this.visitChildren(node));
    opening.text = scope.loopCounters();
  }

  private visitIndexable(node: ast.LabeledStatement | ast.ForOfStatement): void {
    const indexed = this.scope.canAwait ? IndexedLoop.of(node) : undefined;
    let statement: AnyNode = node;
    while (statement.type === 'LabeledStatement') statement = statement.body;
    if (statement.type !== 'ForOfStatement') return this.visit(statement);
    if (indexed) this.edits.insert(node.start, indexed.opening);
    this.visitLoop(statement, indexed);
    if (indexed) this.edits.insert(node.end, indexed.closing);
  }

  private visitLoop(node: Loop, indexed?: IndexedLoop): void {
    const loop = this.loopCount++;
    const callsBefore = this.callCount;
    const { canAwait, inFinally } = this.scope;
    this.scope.loops.push(loop);

    if (indexed) indexed.writeHead(this.edits, () => this.visit((node as ast.ForOfStatement).right, true));
    else this.visitLoopHead(node);
    const opening = this.edits.insert(node.body.start, '');
    this.visit(node.body);
    this.edits.insert(node.body.end, '}');

    const counter = loopCounter(loop);
    const makesCalls = this.callCount > callsBefore;
    const limit = makesCalls ? STRIDE_LIMIT.withCalls : STRIDE_LIMIT.plain;
    const lap = `${counter}=${GUARD}.lap(${STRIDES},${loop},${limit},${canAwait});`;
    const pause = canAwait ? `if(${GUARD}.mustYield())${awaitText(`${GUARD}.pause()`, inFinally)}` : '';
    // A function that the loop calls may find the slice spent long before the loop's own count is.
    const early = canAwait && makesCalls ? `||${GUARD}.mustYield()` : '';
    opening.text = `{if(--${counter}<0${early}){${lap}${pause}}${indexed?.item ?? ''}`;
  }

  private visitLoopHead(node: Loop): void {
    forEachChild(node, (child) => {
      if (child === node.body) return;
      const isAsyncSource = node.type === 'ForOfStatement' && node.await && child === node.right;
      if (isAsyncSource) this.wrap(child, ` ${GUARD}.iterate(${this.scope.inFinally},`, ')', true);
      else if (child.type === 'VariableDeclaration') this.visitDeclaration(child);
      else this.visit(child, consumes(node, child));
    });
  }

  private visitTry({ block, handler, finalizer }: ast.TryStatement): void {
    this.visit(block);
    if (handler) this.visitCatch(handler);
    if (!finalizer) return;
    this.scope.finallyDepth += 1;
    this.wrap(finalizer, `{${GUARD}.beginCleanup();try`, `finally{${GUARD}.endCleanup()}}`);
    this.scope.finallyDepth -= 1;
  }

  /** A `catch` must not swallow the signal that unwinds a stopped run, so the guard sees the error first. */
  private visitCatch({ param, body }: ast.CatchClause): void {
    if (!param) return this.wrap(body, `($fs_e){${GUARD}.caught($fs_e);`, '}');
    if (param.type === 'Identifier') return this.wrap(body, `{${GUARD}.caught(${param.name});`, '}');
    this.wrap(param, `$fs_e){${GUARD}.caught($fs_e);let `, '=($fs_e');
    this.wrap(body, ';', '}');
  }

  private visitAwait(node: ast.AwaitExpression): void {
    this.edits.insert(node.start, resuming(this.scope.inFinally));
    this.wrap(node.argument, waiting(this.scope.inFinally), '))', true);
  }

  /** The app may go on pulling from a generator after its run was stopped. */
  private visitYield(node: ast.YieldExpression): void {
    this.edits.insert(node.start, resuming(true));
    this.visitChildren(node);
    this.edits.insert(node.end, ')');
  }

  private visitExpressionStatement(node: ast.ExpressionStatement): void {
    if (this.scope.canAwait && isCall(node.expression)) {
      return this.visitCallStatement(node, (test, awaited) => `if(${test})${awaited}`);
    }
    this.visitChildren(node);
    this.edits.terminate(node.end);
  }

  private visitCallStatement(node: ast.ExpressionStatement, ending: (test: string, awaited: string) => string): void {
    this.wrap(node.expression, `{const $fs_w=${WAITS},$fs_t=`, '', true);
    const text = ending(`${GUARD}.isPromise($fs_t)`, awaitText('$fs_t', this.scope.inFinally, '$fs_w'));
    this.edits.insert(node.end, `;${text}}`, node.start);
  }

  private visitCall(node: AnyNode, consumed: boolean): void {
    if (isMathCall(node)) return this.visitChildren(node);
    this.callCount += 1;
    if (!consumed) this.edits.insert(node.start, ` ${GUARD}.own(`);
    if (node.type === 'ImportExpression') this.replace(node.start, node.start + 'import'.length, ' $fs_import');
    const executor = promiseExecutorOf(node);
    if (executor) this.wrap(executor, `${GUARD}.executor(`, ')');
    else this.visitChildren(node);
    if (!consumed) this.edits.insert(node.end, ')');
  }
}

function promiseExecutorOf(node: AnyNode): AnyNode | undefined {
  if (node.type !== 'NewExpression' || node.callee.type !== 'Identifier' || node.callee.name !== 'Promise') return;
  const [executor, extra] = node.arguments;
  return extra || executor?.type === 'SpreadElement' ? undefined : executor;
}

/** A function's body may declare one function name twice, or also as a `var`. A `try` block may not. */
function fitsInBlock(body: ast.BlockStatement, scope: Scope): boolean {
  const names = body.body.flatMap((item) => (item.type === 'FunctionDeclaration' ? [item.id.name] : []));
  return new Set(names).size === names.length && !names.some((name) => scope.varNames.has(name));
}
