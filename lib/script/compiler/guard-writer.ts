import type * as ast from 'acorn';
import type { AnyNode } from 'acorn';
import { consumes, isCall, isMathCall, methodOf } from './calls.js';
import type { Edits } from './edits.js';
import type { FunctionRoles } from './function-roles.js';
import { awaitText, disposing, ending, goingOn, GUARD, resuming, waiting } from './guard-calls.js';
import type { OpeningCalls } from './opening-calls.js';
import { LoopWriter } from './loop-writer.js';
import type { NumberVariables } from './number-variables.js';
import { droppedCalls, queryCheck } from './query-check.js';
import type { Scope } from './scope.js';
import { declaredNames, forEachChild, withoutParentheses } from './syntax-tree.js';

/** Writes the guard's calls into a syntax tree's text: what lets a run yield, stop, and be told of its unhandled errors. */
export class GuardWriter {
  readonly loops: LoopWriter;
  callCount = 0;
  hasClosures = false;
  /** The functions given to `forEach`, which drops what they return. */
  private readonly forEachCallbacks = new Set<object | undefined>();
  /** The calls inside statements such as `a && b();`, whose values nothing takes. */
  private readonly dropped = new Set<AnyNode>();
  openingCalls: OpeningCalls = new Map();

  constructor(
    private readonly edits: Edits,
    public scope: Scope,
    private readonly roles: FunctionRoles,
    numbers: () => NumberVariables,
  ) {
    this.loops = new LoopWriter(edits, this, numbers);
  }

  private get guard(): string {
    return this.scope.guard;
  }

  /** `consumed` says that the node's value is used up where it stands. */
  visit(node: AnyNode, consumed = false): void {
    if (this.dropped.delete(node)) return this.visitDropped(node);
    switch (node.type) {
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return this.watching(node, () => this.visitFunction(node, false));
      case 'MethodDefinition':
        this.visit(node.key);
        return this.visitFunction(node.value, node.kind === 'constructor');
      case 'PropertyDefinition':
        this.hasClosures = true;
        this.visit(node.key);
        return this.within(this.scope.inner('sync', node.start, true), () => node.value && this.visit(node.value));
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
        else if (this.scope.returnsResult) this.edits.insert(node.start + 'return'.length, ` ${this.guard}.end()`);
        return this.edits.terminate(node.end);
      case 'ThrowStatement':
        // What the top level throws is the run's outcome, and cannot stray.
        if (this.scope.kind === 'top') this.visit(node.argument);
        else this.wrap(node.argument, ` ${this.guard}.attribute((`, '))');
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
      const awaited = awaitText('$fs_t', this.scope, node.start, '$fs_w');
      const result = `${this.guard}.isPromise($fs_t)?${awaited}:(${queryCheck(this.guard, node.expression, true)},$fs_t)`;
      return this.visitCallStatement(node, `return${ending(this.scope.siteOf(node.start)).join(result)}`);
    }
    this.edits.insert(node.start, ';return');
    this.visitReturned(node.expression);
  }

  visitDeclaration(node: ast.VariableDeclaration): void {
    if (node.kind.endsWith('using')) {
      this.scope.hasDisposals = true;
      return node.declarations.forEach((declarator) =>
        this.wrap(declarator, ...disposing(this.guard, declarator.start)),
      );
    }
    if (node.kind === 'var') for (const { name } of declaredNames(node)) this.scope.varNames.add(name);
    this.visitChildren(node);
  }

  private visitReturned(value: AnyNode): void {
    if (this.scope.returnsResult) this.wrap(value, ...ending(this.scope.siteOf(value.start)));
    else if (this.scope.kind === 'async') this.wrap(value, ` ${this.guard}.forward((`, '))');
    else if (this.scope.kind === 'async-generator') {
      const [before, after] = waiting(this.scope, value.start);
      this.wrap(value, `${before}(`, `)${after}`);
    } else this.visit(value);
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

  private visitFunction(node: ast.Function & AnyNode, isConstructor: boolean): void {
    const { body } = node;
    this.hasClosures = true;
    const outer = this.guard;
    const kind = node.async ? (node.generator ? 'async-generator' : 'async') : 'sync';
    const scope = this.scope.inner(kind, node.start, true);

    this.within(scope, () => {
      for (const param of node.params) this.visit(param);
      scope.isBeforeEntry = false;
      const { turn } = scope;
      const guard = (scope.guard = `${GUARD}${node.start}`);
      const isBlock = body.type === 'BlockStatement';
      const opening = this.edits.insert(body.start + Number(isBlock), '');
      if (isBlock) this.visitChildren(body);
      else if (node.async || !isCall(body) || !this.forEachCallbacks.has(node)) this.visitReturned(body);
      else {
        scope.hasCallStatements = true;
        this.wrap(body, '$fs_t=', '');
        this.edits.insert(body.end, `,${queryCheck(guard, body)},$fs_t`, body.start);
      }

      // What may take long belongs to the run that calls it, also when the run that made it has succeeded.
      const isDue = `--${outer}.countdown<0${node.async || scope.loops.length > 0 ? `||${outer}.isOver` : ''}`;
      const refusal = node.generator || isConstructor ? `${outer}.check()` : 'return';
      const entry = `var ${guard}=${outer};if((${isDue})&&!(${guard}=${outer}.enter('${this.roles.of(node)}')))${refusal};`;
      const attributes = node.async && (!isBlock || fitsInBlock(body, scope));
      const start = turn + entry + scope.declarations() + (attributes ? 'try{' : '');
      const end = attributes ? `}catch($fs_e){throw ${guard}.attribute($fs_e)}` : '';
      opening.text = isBlock ? start : `{${start}return `;
      this.edits.insert(body.end - Number(isBlock), isBlock ? end : `${end}}`);
    });
  }

  private visitStaticBlock(node: ast.StaticBlock): void {
    const [first] = node.body;
    if (!first) return;
    const scope = this.scope.inner('sync', node.start);
    const opening = this.edits.insert(first.start, '');
    this.within(scope, () => this.visitChildren(node));
    opening.text = scope.declarations();
  }

  private visitTry({ block, handler, finalizer }: ast.TryStatement): void {
    this.visit(block);
    if (handler) this.visitCatch(handler);
    if (!finalizer) return;
    this.scope.finallyDepth += 1;
    this.wrap(
      finalizer,
      `{${this.guard}.beginCleanup();${this.scope.activation}try`,
      `finally{${this.guard}.endCleanup()}}`,
    );
    this.scope.finallyDepth -= 1;
  }

  /** A `catch` must not swallow the signal that unwinds a stopped run, so the guard sees the error first. */
  private visitCatch({ param, body }: ast.CatchClause): void {
    const caught = (name: string): string => `{${this.guard}.caught(${name});${this.scope.activation}`;
    if (!param) return this.wrap(body, `($fs_e)${caught('$fs_e')}`, '}');
    if (param.type === 'Identifier') return this.wrap(body, caught(param.name), '}');
    this.wrap(param, `$fs_e)${caught('$fs_e')}let `, '=($fs_e');
    this.wrap(body, ';', '}');
  }

  private visitAwait(node: ast.AwaitExpression): void {
    const [before, after] = waiting(this.scope, node.start);
    const [opening, closing] = goingOn(this.scope);
    this.edits.insert(node.start, opening);
    this.wrap(node.argument, before, after + closing, true);
  }

  /** Whoever pulls from a generator next may be another run. A `finally` block must end under the guard that it began with. */
  private visitYield(node: ast.YieldExpression): void {
    const { guard, inFinally } = this.scope;
    this.edits.insert(node.start, inFinally ? resuming(this.scope) : ` ${guard}.first(`);
    this.visitChildren(node);
    this.edits.insert(node.end, inFinally ? ')' : `,${guard}=${guard}.reenter())`);
  }

  private visitExpressionStatement(node: ast.ExpressionStatement): void {
    if (isCall(node.expression)) {
      const check = queryCheck(this.guard, node.expression);
      const { guard, inFinally, canAwait } = this.scope;
      const awaited = goingOn(this.scope).join(
        `await ${guard}.wait(${inFinally},$fs_w,$fs_t,${this.scope.siteOf(node.start)},true)`,
      );
      if (canAwait) return this.visitCallStatement(node, `if(${guard}.isPromise($fs_t))${awaited};else ${check}`);
      this.wrap(node.expression, '{const $fs_t=', '');
      return void this.edits.insert(node.end, `;${check}}`, node.start);
    }
    const calls = droppedCalls(node.expression);
    for (const call of calls) this.dropped.add(call);
    if (calls.length > 0) this.edits.insert(node.start, '{let $fs_t;');
    this.visitChildren(node);
    if (calls.length > 0) this.edits.insert(node.end, '}');
    else this.edits.terminate(node.end);
  }

  private visitDropped(call: AnyNode): void {
    this.wrap(call, '($fs_t=', '');
    this.edits.insert(call.end, `,${queryCheck(this.guard, call)})`, call.start);
  }

  private visitCallStatement(node: ast.ExpressionStatement, rest: string): void {
    this.scope.hasCallStatements = true;
    this.wrap(node.expression, `{$fs_w=${this.guard}.waits,$fs_t=`, '', true);
    this.edits.insert(node.end, `;${rest}}`, node.start);
  }

  private visitCall(node: AnyNode, consumed: boolean): void {
    if (isMathCall(node)) return this.visitChildren(node);
    this.callCount += 1;
    if (node.type === 'CallExpression' && methodOf(node) === 'forEach') this.forEachCallbacks.add(node.arguments[0]);
    if (!consumed) this.edits.insert(node.start, ` ${this.guard}.${this.scope.isBeforeEntry ? 'mark' : 'own'}(`);
    this.watching(node, () => {
      if (node.type === 'ImportExpression') this.replace(node.start, node.start + 'import'.length, ' $fs_import');
      const executor = promiseExecutorOf(node);
      if (executor) this.wrap(executor, `${this.guard}.executor(`, ')');
      else if (takesPromiseCallbacks(node)) this.visitPromiseCall(node);
      else this.visitChildren(node);
    });
    if (!consumed) this.edits.insert(node.end, ')');
  }

  private watching(node: AnyNode, visit: () => void): void {
    const method = this.openingCalls.get(node);
    if (method) this.edits.insert(node.start, ` ${this.guard}.${method}(`);
    visit();
    if (method) this.edits.insert(node.end, ')');
  }

  private visitPromiseCall(node: ast.CallExpression): void {
    this.visit(node.callee, true);
    for (const item of node.arguments) {
      if (item.type === 'SpreadElement' || this.scope.isBeforeEntry) this.visit(item);
      else this.wrap(item, `${this.guard}.callback(`, ')');
    }
  }
}

/** A `catch` with more arguments is a library's, which takes classes of errors. */
function takesPromiseCallbacks(node: AnyNode): node is ast.CallExpression {
  if (node.type !== 'CallExpression') return false;
  const name = methodOf(node);
  return name === 'then' || ((name === 'catch' || name === 'finally') && node.arguments.length === 1);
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
