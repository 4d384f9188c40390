import type { AnyNode, CallExpression } from 'acorn';
import { getOrAdd } from '../../common/collections.js';
import { actsOn, isHarmlessCall } from './acts-on.js';
import type { Variable } from './code-index.js';
import { isFunction, nodesIn } from './syntax-tree.js';
import { childrenOf, methodOf, OPAQUE, pathOf, type ValueFlow } from './value-flow.js';

export interface OuterWrite {
  name: string;
  /** False only when it is known that its value reaches nothing but the log and the result. */
  isActedOn: boolean;
  /** Whether it may keep state where the text does not show it. */
  isOpaque?: true;
}

const CHANGES =
  /^(?:push|unshift|pop|shift|splice|sort|reverse|fill|copyWithin|next|set(?:UTC)?(?:Time|FullYear|Month|Date|Hours|Minutes|Seconds))$/;
/** A repository, a queue and a cache client have these too, and keep nothing in the run. */
const MAY_CHANGE = /^(?:set|add|delete|clear)$/;
const GIVES_MEMBERS = /^(?:get|at|find|findLast|filter|values|entries)$/;
const LOOKS_UP = /(?:^|\.)(?:find|get|load|fetch|read|count|look[uU]p)\w*$/;

/** Finds what a function may keep outside itself from one call to the next, also through the functions that it names. */
export class OuterWrites {
  private readonly reached: Set<AnyNode>;
  private readonly opaque = new Set<string>();
  /** For each variable, the expressions that change it. */
  private readonly written = new Map<Variable, AnyNode[]>();
  private changesItem = false;

  /** `data` names the variables that the text does not declare, and that belong to the script rather than the app. */
  constructor(
    private readonly flow: ValueFlow,
    private readonly start: AnyNode,
    private readonly data: string[],
  ) {
    this.reached = new Set([start]);
    for (const code of this.reached) {
      for (const node of nodesIn(code)) {
        if (this.isOuter(flow.variableOf(node)))
          for (const held of flow.codeIn(node)) if (held !== OPAQUE) this.reached.add(held);
      }
    }
    for (const node of new Set([...this.reached].flatMap(nodesIn))) this.visit(node);
  }

  /** `array` is what the function is called with the items of. */
  list(array?: AnyNode): OuterWrite[] {
    const { flow } = this;
    const found: OuterWrite[] = [...this.opaque].map((name) => ({ name, isActedOn: true, isOpaque: true }));
    for (const [variable, writes] of this.written) {
      const isCache = writes.every((write) => this.fillsCache(write));
      const uses = flow.usesOf(variable).filter((use) => !(isCache && this.readsCache(use)));
      // `$STATE` outlasts a stop, unless the code before the walk sets it again or the process ends.
      const lasts = variable.name === '$STATE' && uses.every((use) => this.isInside(use));
      const isActedOn = !lasts && uses.some((use) => actsOn(flow, use));
      if (uses.length > 0) found.push({ name: variable.name, isActedOn });
    }
    const items = this.changesItem && flow.variableOf(array);
    const isLater = (use: AnyNode): boolean =>
      use.start > array!.start && !this.isInside(use) && !pathOf(flow.parentOf(use)!).endsWith('.length');
    if (items && items.uses.some((use) => isLater(use) && actsOn(flow, use)))
      found.push({ name: items.name, isActedOn: true });
    return found;
  }

  private isInside(node: AnyNode): boolean {
    return this.flow.around(node).some((outer) => this.reached.has(outer));
  }

  private isOuter(variable: Variable | undefined): variable is Variable {
    return variable?.scope ? !this.isInside(variable.scope) : this.data.includes(variable?.name ?? '');
  }

  private visit(node: AnyNode): void {
    const { flow } = this;
    const variable = flow.variableOf(node);
    if (this.isOuter(variable) && flow.codeIn(node).includes(OPAQUE)) this.opaque.add(variable.name);
    if (node.type === 'ThisExpression') {
      // An instance that the function makes itself ends with the call.
      const [member, , owner] = flow.around(node).filter(({ type }) => /Definition$|^Class/.test(type));
      if (!owner || !this.isInside(owner) || (member && 'static' in member && member.static)) this.opaque.add('this');
    }
    if (node.type === 'AssignmentExpression') this.assign(node.left, node);
    if (node.type === 'UpdateExpression' || (node.type === 'UnaryExpression' && node.operator === 'delete'))
      this.assign(node.argument, node);
    if (node.type === 'CallExpression') this.visitCall(node);
    if ('callee' in node && !isHarmlessCall(node) && (node.type === 'NewExpression' || !flow.calledBy(node)[0])) {
      // Code that is not seen may fill what it is given.
      const given = node.arguments.flatMap((argument) =>
        argument.type === 'ObjectExpression' ? argument.properties.flatMap(childrenOf) : [argument],
      );
      const isOwnClass = node.type === 'NewExpression' && flow.codeIn(node.callee).length > 0;
      for (const argument of given) {
        const held = flow.variableOf(argument);
        if (isOwnClass ? isData(held?.value) : this.isStillEmpty(held)) this.change(argument, node);
      }
    }
  }

  private assign(target: AnyNode, write: AnyNode): void {
    const variable = this.flow.variableOf(target);
    if (target.type === 'MemberExpression') this.change(target.object, write);
    else if (this.isOuter(variable)) getOrAdd(this.written, variable, () => []).push(write);
    else if (target.type === 'AssignmentPattern') this.assign(target.left, write);
    else for (const part of childrenOf(target)) this.assign(part, write);
  }

  private visitCall(call: CallExpression): void {
    const {
      callee,
      arguments: [first],
    } = call;
    if (/^(?:Object\.assign|Reflect\.set)$/.test(pathOf(callee)) && first) this.change(first, call);
    if (callee.type !== 'MemberExpression') return;
    const isAwaited = this.flow.parentOf(call)?.type === 'AwaitExpression';
    const changes = MAY_CHANGE.test(methodOf(call))
      ? this.holdersOf(callee.object).some(({ value }) => isData(value)) || !(isAwaited || this.isOfApp(callee.object))
      : CHANGES.test(methodOf(call));
    if (changes) this.change(callee.object, call);
  }

  private change(object: AnyNode, write: AnyNode): void {
    const passed = new Set<AnyNode | Variable>();
    for (const holder of this.holdersOf(object, passed)) getOrAdd(this.written, holder, () => []).push(write);
    for (const variable of passed) {
      // A method's parameter may be anything, an outer object too.
      if ('uses' in variable && this.flow.valuesOf(variable).includes(OPAQUE) && variable.scope !== this.start)
        this.opaque.add(variable.name);
    }
    const items = 'params' in this.start ? this.flow.declaredBy(this.start.params[0]) : [];
    this.changesItem ||= items.some((item) => passed.has(item));
  }

  /** The outer variables that may hold the object which an expression stands for. */
  private holdersOf(node: AnyNode, seen = new Set<AnyNode | Variable>(), isPart = false): Variable[] {
    const { flow } = this;
    const variable = flow.variableOf(node);
    if (seen.has(variable ?? node)) return [];
    seen.add(variable ?? node);
    // A member, or a parameter, which may be destructured, can be an outer object that was put in a new one.
    const goesInside = isPart || (variable ? 'params' in (variable.scope ?? {}) : node.type === 'MemberExpression');
    const holders = (nodes: AnyNode[]): Variable[] => nodes.flatMap((each) => this.holdersOf(each, seen, goesInside));
    if (isPart && /^(?:Object|Array)Expression$|^Property$/.test(node.type)) return holders(childrenOf(node));
    if (this.isOuter(variable)) return [variable, ...holders(flow.valuesOf(variable))];
    if (variable) return holders(flow.valuesOf(variable).filter((value) => this.isInside(value)));
    if (node.type === 'MemberExpression') return holders([node.object]);
    if (node.type === 'AwaitExpression' && methodOf(node.argument)) return [];
    if (/^(?:Parenthesized|Chain|Logical|Conditional|Assignment|Await)/.test(node.type))
      return holders(childrenOf(node));
    if (node.type !== 'CallExpression') return [];
    if (GIVES_MEMBERS.test(methodOf(node))) return holders(isHarmlessCall(node) ? node.arguments : [node.callee]);
    return holders(flow.calledBy(node).flatMap((fn) => flow.returnsOf(fn)));
  }

  /** Such as `db.getRepository(Order)`, where `db` is injected. */
  private isOfApp(node: AnyNode, seen = new Set<Variable>()): boolean {
    const variable = this.flow.variableOf(node);
    if (node.type === 'MemberExpression' && !variable) return this.isOfApp(node.object, seen);
    if (node.type === 'CallExpression') return !isHarmlessCall(node) && this.isOfApp(node.callee, seen);
    if (!variable || seen.has(variable)) return false;
    if (!variable.scope) return !this.isOuter(variable);
    return this.flow.valuesOf(variable).every((value) => this.isOfApp(value, new Set(seen).add(variable)));
  }

  /** Such as `[]`, `new Map()` or `{ sent: 0 }`, which no code before the function uses. */
  private isStillEmpty(variable: Variable | undefined): boolean {
    if (
      !this.isOuter(variable) ||
      !variable.value ||
      variable.uses.some((use) => !this.isInside(use) && use.start < this.start.start)
    )
      return false;
    const isEmpty = (node: AnyNode): boolean => {
      if (node.type === 'NewExpression') return /^(?:Map|Set)$/.test(pathOf(node.callee)) && !node.arguments[0];
      if (node.type === 'Property') return node.value.type === 'Literal' ? node.value.value === 0 : isEmpty(node.value);
      return /^(?:Array|Object)Expression$/.test(node.type) && childrenOf(node).every(isEmpty);
    };
    return isEmpty(variable.value);
  }

  /** Whether it stores the answer to a look-up that depends on nothing of the item but the key that it is stored under. */
  private fillsCache(write: AnyNode): boolean {
    const { flow } = this;
    const isSet = write.type === 'CallExpression' && methodOf(write) === 'set';
    const isDefault = write.type === 'AssignmentExpression' && /^(?:\?\?|\|\|)=$/.test(write.operator);
    const [key, value] = isSet ? write.arguments : isDefault ? [write.left, write.right] : [];
    if (!key || !value) return false;
    const keys = pathsIn(key).map(pathOf);
    const sources = new Set<AnyNode>([value]);
    for (const source of sources) {
      for (const path of pathsIn(source)) {
        const variable = nodesIn(path)
          .map((node) => flow.variableOf(node))
          .find(Boolean);
        if (!variable?.scope || !this.isInside(variable.scope) || keys.includes(pathOf(path))) continue;
        if (isFunction(variable.scope) && (variable.scope === this.start || !this.isOfApp(path))) return false;
        if (!isFunction(variable.scope)) for (const next of flow.valuesOf(variable)) sources.add(next);
      }
    }
    const nodes = [...sources].flatMap(nodesIn);
    const guards = flow.around(write).filter((node) => node.type === 'IfStatement' && this.isInside(node));
    return (
      nodes.some(({ type }) => type === 'AwaitExpression') && [...sources, ...guards.slice(0, 1)].every(onlyLooksUp)
    );
  }

  /** Whether it asks for one entry, and does nothing else because that is there or missing. */
  private readsCache(use: AnyNode): boolean {
    const [, member, call, ...outer] = this.flow.around(use);
    if (!this.isInside(use)) return false;
    const guard = outer.find(({ type }) => /Statement$|Declaration$/.test(type));
    if (guard?.type === 'IfStatement') return onlyLooksUp(guard);
    return member?.type !== 'MemberExpression' || member.computed || /^(?:get|set)$/.test(methodOf(call));
  }
}

function isData(value: AnyNode | undefined): boolean {
  return value?.type === 'NewExpression'
    ? isHarmlessCall(value)
    : /^(?:Array|Object)Expression$/.test(value?.type ?? '');
}

/** Such as `order.customerId`. */
function pathsIn(node: AnyNode): AnyNode[] {
  const isPath = (part: AnyNode): boolean =>
    part.type === 'MemberExpression' ? !part.computed && isPath(part.object) : part.type === 'Identifier';
  return isPath(node) ? [node] : childrenOf(node).flatMap(pathsIn);
}

function onlyLooksUp(code: AnyNode): boolean {
  return nodesIn(code).every((node) => {
    if (node.type === 'ReturnStatement') return Boolean(node.argument);
    if (node.type !== 'CallExpression') return node.type !== 'ContinueStatement';
    return isHarmlessCall(node) || LOOKS_UP.test(pathOf(node.callee)) || /^(?:has|set)$/.test(methodOf(node));
  });
}
