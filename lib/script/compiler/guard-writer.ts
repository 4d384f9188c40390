import type * as ast from 'acorn';
import type { AnyNode } from 'acorn';
import { consumes, isCall, isMathCall, methodOf } from './calls.js';
import type { Edits } from './edits.js';
import { awaitText, disposing, ENDING, GUARD, resuming, waiting, WAITS } from './guard-calls.js';
import { LoopWriter } from './loop-writer.js';
import type { NumberVariables } from './number-variables.js';
import { queryCheck } from './query-check.js';
import { Scope } from './scope.js';
import { declaredNames, forEachChild, withoutParentheses } from './syntax-tree.js';

/** Writes the guard's calls into a syntax tree's text: what lets a run yield, stop, and be told of its unhandled errors. */
export class GuardWriter {
  readonly loops: LoopWriter;
  callCount = 0;
  hasClosures = false;
  /** The functions given to `forEach`, which drops what they return. */
  private readonly forEachCallbacks = new Set<object | undefined>();
  openingCalls: ReadonlySet<AnyNode> = new Set();

  constructor(
    private readonly edits: Edits,
    public scope: Scope,
    numbers: () => NumberVariables,
  ) {
    this.loops = new LoopWriter(edits, this, numbers);
  }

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
      case 'PropertyDefinition':
        this.hasClosures = true;
        return this.visitChildren(node);
      case 'StaticBlock':
        return this.visitStaticBlock(node);
      case 'LabeledStatement':
      case 'ForOfStatement':
      case 'ForStatement':
      case 'ForInStatement':
      case 'WhileStatement':
      case 'DoWhileStatement':
        return this.scope.unwinding(() => this.loops.write(node));
      case 'TryStatement':
        return this.scope.unwinding(() => this.visitTry(node));
      case 'ArrayPattern':
        return this.scope.unwinding(() => this.visitChildren(node));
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
        else this.wrap(node.argument, ` ${GUARD}.attribute((`, '))');
        return this.edits.terminate(node.end);
      case 'VariableDeclaration':
        this.visitDeclaration(node);
        return this.edits.terminate(node.end);
      case 'ParenthesizedExpression':
        return this.visit(node.expression, consumed);
      case 'UnaryExpression':
        // Outside a module, which is where the rewritten code runs, these characters open a comment.
        if (this.edits.sourceOf({ start: node.start - 1, end: node.start + 3 }) === '<!--')
          this.edits.insert(node.start, ' ');
        // `import.meta` becomes a variable, and deleting one is a syntax error.
        if (withoutParentheses(node.argument).type === 'MetaProperty') return this.wrap(node.argument, '(0,', ')');
        return this.visitChildren(node);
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
      const value = `(${queryCheck(node.expression, true)},$fs_t)`;
      return this.visitCallStatement(node, (test, awaited) => `return${ENDING.join(`${test}?${awaited}:${value}`)}`);
    }
    this.edits.insert(node.start, ';return');
    this.visitReturned(node.expression);
  }

  visitDeclaration(node: ast.VariableDeclaration): void {
    if (node.kind.endsWith('using')) {
      this.scope.hasDisposals = true;
      return node.declarations.forEach((declarator) => this.wrap(declarator, ...disposing(declarator.start)));
    }
    if (node.kind === 'var') for (const { name } of declaredNames(node)) this.scope.varNames.add(name);
    this.visitChildren(node);
  }

  private visitReturned(value: AnyNode): void {
    if (this.scope.returnsResult) this.wrap(value, ...ENDING);
    else if (this.scope.kind === 'async') this.wrap(value, ` ${GUARD}.forward((`, '))');
    else if (this.scope.kind === 'async-generator') this.wrap(value, `${waiting(this.scope)}(`, '))');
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
    this.hasClosures = true;
    const scope = new Scope(node.async ? (node.generator ? 'async-generator' : 'async') : 'sync', node.start);
    const isHalted = `--${GUARD}.countdown<0&&${GUARD}.checkEntry()`;
    const entry = `if(${isHalted})${node.async || isConstructor ? `${GUARD}.check()` : 'return'};`;
    const attribution = `}catch($fs_e){throw ${GUARD}.attribute($fs_e)}`;

    this.within(scope, () => {
      for (const param of node.params) this.visit(param);
      if (!node.async && isCall(body) && this.forEachCallbacks.has(node)) {
        this.wrap(body, `{${entry}const $fs_t=`, '');
        return void this.edits.insert(body.end, `;${queryCheck(body)};return $fs_t}`, body.start);
      }
      if (body.type !== 'BlockStatement') {
        this.edits.insert(body.start, node.async ? `{${entry}try{return ` : `${isHalted}?void 0:`);
        this.visitReturned(body);
        if (node.async) this.edits.insert(body.end, `${attribution}}`);
        return;
      }
      const opening = this.edits.insert(body.start + 1, '');
      this.visitChildren(body);
      const attributes = node.async && fitsInBlock(body, scope);
      opening.text = entry + scope.declarations() + (attributes ? 'try{' : '');
      if (attributes) this.edits.insert(body.end - 1, attribution);
    });
  }

  private visitStaticBlock(node: ast.StaticBlock): void {
    const [first] = node.body;
    if (!first) return;
    const scope = new Scope('sync', node.start);
    const opening = this.edits.insert(first.start, '');
    this.within(scope, () => this.visitChildren(node));
    opening.text = scope.declarations();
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
    this.wrap(node.argument, waiting(this.scope), '))', true);
  }

  /** The app may go on pulling from a generator after its run was stopped. */
  private visitYield(node: ast.YieldExpression): void {
    this.edits.insert(node.start, resuming(true));
    this.visitChildren(node);
    this.edits.insert(node.end, ')');
  }

  private visitExpressionStatement(node: ast.ExpressionStatement): void {
    if (isCall(node.expression)) {
      const check = queryCheck(node.expression);
      if (this.scope.canAwait) return this.visitCallStatement(node, (test, then) => `if(${test})${then};else ${check}`);
      this.wrap(node.expression, '{const $fs_t=', '');
      return void this.edits.insert(node.end, `;${check}}`, node.start);
    }
    this.visitChildren(node);
    this.edits.terminate(node.end);
  }

  private visitCallStatement(node: ast.ExpressionStatement, ending: (test: string, awaited: string) => string): void {
    this.scope.hasCallStatements = true;
    this.wrap(node.expression, `{$fs_w=${WAITS},$fs_t=`, '', true);
    const text = ending(`${GUARD}.isPromise($fs_t)`, awaitText('$fs_t', this.scope, '$fs_w'));
    this.edits.insert(node.end, `;${text}}`, node.start);
  }

  private visitCall(node: AnyNode, consumed: boolean): void {
    if (isMathCall(node)) return this.visitChildren(node);
    this.callCount += 1;
    if (node.type === 'CallExpression' && methodOf(node) === 'forEach') this.forEachCallbacks.add(node.arguments[0]);
    if (!consumed) this.edits.insert(node.start, ` ${GUARD}.own(`);
    if (this.openingCalls.has(node)) this.edits.insert(node.start, ` ${GUARD}.opened(`);
    if (node.type === 'ImportExpression') this.replace(node.start, node.start + 'import'.length, ' $fs_import');
    const executor = promiseExecutorOf(node);
    if (executor) this.wrap(executor, `${GUARD}.executor(`, ')');
    else this.visitChildren(node);
    if (this.openingCalls.has(node)) this.edits.insert(node.end, ')');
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
