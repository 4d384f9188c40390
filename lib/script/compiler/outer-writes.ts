import type { AnyNode, CallExpression } from 'acorn';
import { contains, type CodeIndex, type Variable } from './code-index.js';
import { isFunction, withoutParentheses } from './syntax-tree.js';

export interface OuterWrite {
  name: string;
  /** Whether it is surely changed, and other code does more with it than log it or give it as the result. */
  isActedOn: boolean;
}

const CHANGES = /^(?:push|unshift|pop|shift|splice|sort|reverse|fill|copyWithin|set|add|delete|clear)$/;
const GIVES_MEMBER = /^(?:get|at|find|findLast)$/;
const COLLECTION = /^(?:Weak)?(?:Map|Set)$|Array$/;
/** These only pass a value on. */
const CARRIES = /Expression$|^(?:Property|TemplateLiteral|SpreadElement)$/;

/** Finds the variables that some code changes outside itself, also through the functions and classes that it names. */
export class OuterWrites {
  /** The names that it uses and the file does not declare. */
  readonly undeclared = new Set<string>();
  /** Whether it is a function that changes its first argument. */
  private changesItem = false;
  private readonly reached: Set<AnyNode>;
  /** Each variable, and whether it is surely changed. */
  private readonly written = new Map<Variable, boolean>();

  constructor(
    private readonly index: CodeIndex,
    private readonly start: AnyNode,
  ) {
    this.reached = new Set([start]);
    for (const code of this.reached) {
      for (const node of index.nodes) if (contains(code, node)) this.follow(index.variableOf(node));
    }
    for (const node of index.nodes) if (this.isInside(node)) this.visit(node);
  }

  list(): OuterWrite[] {
    return [...this.written].map(([{ name, uses }, isSure]) => ({
      name,
      isActedOn: isSure && uses.some((use) => !this.isInside(use) && this.actsOn(use)),
    }));
  }

  /** For a function that is called with each item of `array`: that array, if it changes them and later code acts on it. */
  listItemsOf(array: AnyNode): OuterWrite[] {
    const { name, uses } = this.index.variableOf(array) ?? { name: '', uses: [] };
    const isActedOn = uses.some((use) => use.start > array.start && !this.isInside(use) && this.actsOn(use));
    return this.changesItem && isActedOn ? [{ name, isActedOn }] : [];
  }

  private follow(variable: Variable | undefined): void {
    if (variable && !variable.scope) this.undeclared.add(variable.name);
    for (const value of variable ? this.valuesOf(variable) : []) {
      if (isFunction(value) || value.type === 'ClassDeclaration') this.reached.add(value);
      // What a factory gives may be any function inside it.
      const factory = value.type === 'CallExpression' && this.index.variableOf(value.callee)?.value;
      if (!factory || this.isInside(value)) continue;
      for (const node of this.index.nodes) {
        if (node !== factory && isFunction(node) && contains(factory, node)) this.reached.add(node);
      }
    }
  }

  /** A parameter has the values that its function is called with. */
  private valuesOf(variable: Variable): AnyNode[] {
    const { scope, value } = variable;
    if (value || !scope || !('params' in scope)) return value ? [withoutParentheses(value)] : [];
    const position = scope.params.findIndex((param) => this.index.variableOf(param) === variable);
    return this.index.callsOf(scope)?.flatMap((call) => call.arguments[position] ?? []) ?? [];
  }

  private isInside(node: AnyNode | undefined): boolean {
    return node !== undefined && [...this.reached].some((code) => contains(code, node));
  }

  private visit(node: AnyNode): void {
    if (node.type === 'AssignmentExpression') this.assign(node.left);
    if (node.type === 'UpdateExpression') this.assign(node.argument);
    if (node.type === 'UnaryExpression' && node.operator === 'delete') this.assign(node.argument);
    if (node.type === 'CallExpression') this.visitCall(node);
  }

  private assign(target: AnyNode | null): void {
    const variable = this.index.variableOf(target);
    if (variable && !this.isInside(variable.scope)) this.note(variable, true);
    if (target?.type === 'MemberExpression') this.change(target);
    if (target?.type === 'ArrayPattern') for (const element of target.elements) this.assign(element);
    if (target?.type === 'ObjectPattern') for (const property of target.properties) this.assign(property);
    if (target?.type === 'Property') this.assign(target.value);
    if (target?.type === 'AssignmentPattern') this.assign(target.left);
    if (target?.type === 'RestElement') this.assign(target.argument);
  }

  private change(object: AnyNode | undefined): void {
    const passed = new Set<Variable>();
    for (const owner of this.ownersOf(object, passed)) this.note(owner, true);
    for (const code of this.reached) {
      const item = 'params' in code && this.index.variableOf(code.params[0]);
      if (item && passed.has(item) && (code === this.start || !isFunction(this.start))) this.changesItem = true;
    }
  }

  private visitCall(call: CallExpression): void {
    const { callee } = call;
    const method = methodOf(call);
    if (callee.type === 'MemberExpression' && this.index.variableOf(callee.object)?.name === 'Object') {
      if (method === 'assign') this.change(call.arguments[0]);
    } else if (callee.type === 'MemberExpression') {
      // A repository, a queue and a cache client have such methods too, and keep nothing in the run.
      const isAwaited = this.index.parentOf(call)?.type === 'AwaitExpression';
      for (const owner of this.ownersOf(callee.object)) {
        if (!CHANGES.test(method)) {
          if (this.isOwnObject(owner.value, method)) this.note(owner, false);
        } else if (isData(owner.value)) this.note(owner, true);
        else if (!isAwaited && !/Repository/.test(methodOf(owner.value))) this.note(owner, false);
      }
    } else if (!this.index.variableOf(callee)?.scope) {
      // An imported function may fill what it is given.
      const given = call.arguments.flatMap((argument) =>
        argument.type === 'Identifier' ? this.ownersOf(argument) : [],
      );
      for (const owner of given) if (isEmpty(owner.value)) this.note(owner, false);
    }
  }

  /** Whether it is an object with a method that the file defines, which may change it through `this`. */
  private isOwnObject(value: AnyNode | undefined, method: string): boolean {
    const maker = value?.type === 'NewExpression' ? this.index.variableOf(value.callee)?.value : value;
    if (maker?.type !== 'ClassDeclaration' && maker?.type !== 'ObjectExpression') return false;
    return method !== '' && this.index.nodes.some((node) => node.type === 'ThisExpression' && contains(maker, node));
  }

  /** The outer variables that hold the object which an expression stands for. */
  private ownersOf(node: AnyNode | undefined, seen = new Set<Variable>()): Variable[] {
    const owners = (...inner: AnyNode[]): Variable[] => inner.flatMap((each) => this.ownersOf(each, seen));
    if (node?.type === 'MemberExpression') return owners(node.object);
    if (node?.type === 'ParenthesizedExpression' || node?.type === 'ChainExpression') return owners(node.expression);
    if (node?.type === 'LogicalExpression' || node?.type === 'AssignmentExpression') return owners(node.left);
    if (node?.type === 'CallExpression') return GIVES_MEMBER.test(methodOf(node)) ? owners(node.callee) : [];
    const variable = this.index.variableOf(node);
    // What is injected belongs to the app.
    if (!variable?.scope || seen.has(variable)) return [];
    seen.add(variable);
    return this.isInside(variable.scope) ? owners(...this.valuesOf(variable)) : [variable];
  }

  private note(variable: Variable, isSure: boolean): void {
    this.written.set(variable, isSure || this.written.get(variable) === true);
  }

  private actsOn(use: AnyNode): boolean {
    const { index } = this;
    let isPassedOn = false;
    for (const node of index.ancestorsOf(use)) {
      if (node.type === 'AssignmentExpression') return isPassedOn || !contains(node.left, use);
      if (node.type === 'CallExpression') {
        const { callee } = node;
        const receiver = callee.type === 'MemberExpression' ? index.variableOf(callee.object)?.name : undefined;
        if (/^(?:\$LOG|\$RUN\.progress|console)\b/.test(`${receiver}.${methodOf(node)}`)) return isPassedOn;
        if (!contains(callee, use)) isPassedOn ||= !/^(?:Object|Array|JSON|Math)$/.test(receiver ?? '');
        else if (/^(?:push|set|add|clear)$/.test(methodOf(node))) return isPassedOn;
        else isPassedOn ||= node.arguments.some(isFunction);
      }
      if (CARRIES.test(node.type) && !isFunction(node)) continue;
      const isResult =
        node.type === 'ReturnStatement'
          ? !index.ancestorsOf(node).some(isFunction)
          : node.type === 'ExpressionStatement' && node === index.program.body.at(-1);
      return isPassedOn || !isResult;
    }
    return true;
  }
}

function methodOf(node: AnyNode | undefined): string {
  const callee = node?.type === 'CallExpression' ? node.callee : undefined;
  return callee?.type === 'MemberExpression' && callee.property.type === 'Identifier' ? callee.property.name : '';
}

function isData(value: AnyNode | undefined): boolean {
  if (value?.type === 'NewExpression') return value.callee.type === 'Identifier' && COLLECTION.test(value.callee.name);
  return value?.type === 'ArrayExpression' || value?.type === 'ObjectExpression';
}

/** Such as `[]`, `new Map()` or `{ sent: 0 }`. */
function isEmpty(value: AnyNode | undefined): boolean {
  if (value?.type === 'ArrayExpression') return value.elements.length === 0;
  if (value?.type === 'NewExpression') return isData(value) && value.arguments.length === 0;
  return (
    value?.type === 'ObjectExpression' &&
    value.properties.every(
      (item) =>
        item.type === 'Property' && (item.value.type === 'Literal' ? item.value.value === 0 : isEmpty(item.value)),
    )
  );
}
