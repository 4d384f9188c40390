import type * as ast from 'acorn';
import type { AnyNode } from 'acorn';
import { forEachChild, isFunction, withoutParentheses } from './syntax-tree.js';

/**
 * What a script's text shows a function to be for. It matters only when other code calls it after its run was stopped.
 * - `kept`: a method, or a function that is assigned, returned or stored.
 * - `listener`: given to `on`, `subscribe` or the like.
 * - `callback`: given to any other call, and gives no value.
 * - `ambiguous`: given to any other call, and gives a value.
 */
export type FunctionRole = 'kept' | 'listener' | 'callback' | 'ambiguous';

const LISTENS = /^(on|once|onAny|many|subscribe|(add|prepend)\w*Listener)$/;
/** These call a function at once or store it. A promise's callbacks are silenced where they are given. */
const DOES_NOT_CALL_BACK = new RegExp(
  '^((set|add|put|push|unshift|register|define|store|keep|cache|remember|memoize)([A-Z].*)?|' +
    'map|flatMap|filter|forEach|reduce(Right)?|find(Last)?(Index)?|some|every|sort|toSorted|from|groupBy|' +
    'replace(All)?|assign|freeze|then|catch|finally|queueMicrotask|onUnload)$',
);
const TIMERS = /^set(Timeout|Interval|Immediate)$/;

export class FunctionRoles {
  /** By a function's node, or by the name under which it is given to a call. */
  private readonly given = new Map<AnyNode | string | undefined, 'listener' | 'callback'>();
  private readonly names = new Map<AnyNode, string | undefined>();

  constructor(program: ast.Program) {
    const visit = (node: AnyNode): void => {
      this.read(node);
      forEachChild(node, visit);
    };
    visit(program);
    this.given.delete(undefined);
  }

  of(node: ast.Function & AnyNode): FunctionRole {
    const { given } = this;
    const role = given.get(node) ?? given.get(node.id?.name) ?? given.get(this.names.get(node)) ?? 'kept';
    return role === 'callback' && (node.async || node.body.type !== 'BlockStatement' || returnsValue(node.body))
      ? 'ambiguous'
      : role;
  }

  private read(node: AnyNode): void {
    switch (node.type) {
      case 'VariableDeclarator':
        return this.name(nameOf(node.id), node.init);
      case 'AssignmentExpression':
        return this.name(nameOf(node.left, true), node.right);
      case 'Property':
      case 'PropertyDefinition':
      case 'MethodDefinition':
        if ('kind' in node && (node.kind === 'get' || node.kind === 'set')) return;
        return this.name(`.${lastName(node.key)}`, node.value);
      case 'CallExpression':
      case 'NewExpression': {
        const callee = lastName(node.callee);
        if (DOES_NOT_CALL_BACK.test(callee) && !TIMERS.test(callee)) return;
        // With no event's name, `once` wraps a function, as lodash's does.
        if (callee === 'once' && node.arguments.length === 1) return;
        const role = LISTENS.test(callee) ? 'listener' : 'callback';
        for (const item of node.arguments.map(withoutParentheses))
          this.given.set(isFunction(item) ? item : nameOf(item), role);
      }
    }
  }

  private name(name: string | undefined, value: AnyNode | null | undefined): void {
    if (value && isFunction(value)) this.names.set(value, name);
  }
}

/** `f` for a variable, and `.f` for `this.f` or `a.f.bind(a)`. A bare `a.f` is far more often data than a method. */
function nameOf(node: AnyNode, isFunctionForSure = false): string | undefined {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'MemberExpression')
    return isFunctionForSure || node.object.type === 'ThisExpression' ? `.${lastName(node)}` : undefined;
  const callee = node.type === 'CallExpression' ? node.callee : undefined;
  return callee?.type === 'MemberExpression' && lastName(callee) === 'bind' ? nameOf(callee.object, true) : undefined;
}

function lastName(node: AnyNode): string {
  if (node.type === 'MemberExpression') return node.computed ? '' : lastName(node.property);
  return node.type === 'Identifier' || node.type === 'PrivateIdentifier' ? node.name : '';
}

function returnsValue(node: AnyNode): boolean {
  let found = node.type === 'ReturnStatement' && Boolean(node.argument);
  if (!isFunction(node)) forEachChild(node, (child) => void (found ||= returnsValue(child)));
  return found;
}
