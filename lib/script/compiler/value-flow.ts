import type { AnyNode, CallExpression } from 'acorn';
import type { CodeIndex, Variable } from './code-index.js';
import { forEachChild, isFunction, nodesIn, patternNames, withoutParentheses } from './syntax-tree.js';

/** Stands for a value that may keep state out of sight: an instance, a closure, a generator, or one of unknown origin. */
export const OPAQUE = { type: 'ThisExpression' } as AnyNode;

/** Where the values of a script and its helpers come from, and where their functions are called. */
export class ValueFlow {
  private readonly code = new Map<AnyNode, AnyNode[]>();
  private readonly values = new Map<Variable, AnyNode[]>();

  /** `imports` has, for each use of a name from a helper, the helper's variable. */
  constructor(
    private readonly files: CodeIndex[],
    private readonly imports: Map<object, Variable>,
  ) {}

  parentOf(node: AnyNode): AnyNode | undefined {
    return this.files.find((file) => file.parentOf(node))?.parentOf(node);
  }

  /** The node itself and those around it, innermost first. */
  around(node: AnyNode): AnyNode[] {
    return [node, ...this.files.flatMap((file) => file.ancestorsOf(node))];
  }

  variableOf(node: object | null | undefined): Variable | undefined {
    return (node && this.imports.get(node)) ?? this.files.find((file) => file.variableOf(node))?.variableOf(node);
  }

  declaredBy(pattern: AnyNode | undefined): Variable[] {
    return patternNames(pattern ?? null).flatMap((name) => this.variableOf(name) ?? []);
  }

  usesOf(variable: Variable): AnyNode[] {
    const imported = [...this.imports].flatMap(([use, target]) => (target === variable ? [use as AnyNode] : []));
    return [...variable.uses, ...imported].filter((use) => !this.parentOf(use)!.type.endsWith('Specifier'));
  }

  /** What it is declared with, is assigned or, as a parameter, is given. */
  valuesOf(variable: Variable): AnyNode[] {
    return remembered(this.values, variable, () => {
      const { scope, value } = variable;
      const assigned = (scope ? this.usesOf(variable) : []).flatMap((use) => {
        const outer = this.around(use).find(({ type }) => !/^(?:Identifier|Property)$|Pattern$/.test(type));
        return outer?.type === 'AssignmentExpression' && this.declaredBy(outer.left).includes(variable)
          ? [outer.right]
          : [];
      });
      if (value || !scope || !('params' in scope)) return value ? [value, ...assigned] : assigned;
      const place = scope.params.findIndex((param) => this.declaredBy(param).includes(variable));
      const param = scope.params[place];
      if (!param) return assigned;
      const given = this.callsOf(scope).flatMap((call): AnyNode[] => {
        if (call.type !== 'CallExpression') return [OPAQUE];
        // A callback, as of `map`, gets its values from what the method is called on.
        if (!this.calledBy(call).includes(scope)) return 'object' in call.callee ? [call.callee.object] : [];
        const isSpread = param.type === 'RestElement' || call.arguments.some(({ type }) => type === 'SpreadElement');
        return isSpread ? call.arguments : call.arguments.slice(place, place + 1);
      });
      return [...given, ...assigned, ...(param.type === 'AssignmentPattern' ? [param.right] : [])];
    });
  }

  /** The calls of a function, and those that hand it to the app or a package. `OPAQUE` where the trail ends. */
  callsOf(node: AnyNode, seen = new Set<AnyNode>()): AnyNode[] {
    if (seen.has(node)) return [];
    seen.add(node);
    const through = (pattern: AnyNode | null | undefined): AnyNode[] =>
      pattern?.type === 'Identifier'
        ? this.usesOf(this.variableOf(pattern)!).flatMap((use) => this.callsOf(use, seen))
        : [OPAQUE];
    const parent = this.parentOf(node);
    if (node.type === 'FunctionDeclaration') return through(node.id);
    if (parent?.type === 'VariableDeclarator') return through(parent.id);
    if (parent?.type === 'ParenthesizedExpression') return this.callsOf(parent, seen);
    if (parent?.type !== 'CallExpression') return [OPAQUE];
    const takers = parent.callee === node ? [] : this.parametersFor(node, parent);
    return takers.length > 0 ? takers.flatMap(through) : [parent];
  }

  /** The functions of the script's own that a call runs. */
  calledBy({ callee }: CallExpression): AnyNode[] {
    return callee.type === 'MemberExpression' && !this.variableOf(callee) ? [] : this.codeIn(callee).filter(isFunction);
  }

  parametersFor(argument: AnyNode, call: CallExpression): (AnyNode | undefined)[] {
    const place = (call.arguments as AnyNode[]).indexOf(argument);
    return this.calledBy(call).map((fn) => ('params' in fn ? fn.params[place] : undefined));
  }

  returnsOf(fn: AnyNode): AnyNode[] {
    if (fn.type === 'ArrowFunctionExpression' && fn.expression) return [fn.body];
    return nodesIn(fn).flatMap((node) =>
      node.type === 'ReturnStatement' && node.argument && this.around(node).find(isFunction) === fn
        ? [node.argument]
        : [],
    );
  }

  /** The script's own functions and classes that a value may be or hold, and `OPAQUE` if it may hold others. */
  codeIn(node: AnyNode): AnyNode[] {
    return remembered(this.code, node, () => [...new Set(this.findCodeIn(withoutParentheses(node)))]);
  }

  private findCodeIn(node: AnyNode): AnyNode[] {
    const within = (nodes: AnyNode[]): AnyNode[] => nodes.flatMap((each) => this.codeIn(each));
    const variable = this.variableOf(node);
    if (variable) return within([...this.valuesOf(variable), ...this.putInto(variable)]);
    if (isFunction(node) || node.type.startsWith('Class')) return [node];
    if (node.type === 'ThisExpression') return [OPAQUE];
    if (node.type === 'MemberExpression') return this.codeIn(node.object);
    if (/^(?:Binary|Unary|Update|Template)/.test(node.type)) return [];
    if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return within(childrenOf(node));
    const makesCode = (maker: AnyNode): boolean =>
      !('generator' in maker) || maker.generator || within(this.returnsOf(maker)).length > 0;
    const called = this.codeIn(node.callee);
    const given = within(node.arguments);
    const isMethod = node.callee.type === 'MemberExpression' && !this.variableOf(node.callee);
    if (!isMethod && called.length > 0) return called.some(makesCode) ? [OPAQUE] : [];
    // A package may wrap the function that it is given, and a method such as `map` gives what that returns.
    return [...called, ...given].some(makesCode) ? [OPAQUE] : isMethod ? called : given;
  }

  private putInto(variable: Variable): AnyNode[] {
    return (variable.scope || variable.name === '$STATE' ? this.usesOf(variable) : []).flatMap((use) => {
      const outer = this.around(use).find((node) => node !== use && node.type !== 'MemberExpression');
      if (outer?.type === 'AssignmentExpression') return this.around(use).includes(outer.left) ? [outer.right] : [];
      const isPut = outer?.type === 'CallExpression' && /^(?:push|unshift|set|add)$/.test(methodOf(outer));
      return isPut && this.around(use).includes(outer.callee) ? outer.arguments : [];
    });
  }
}

export function methodOf(node: AnyNode | undefined): string {
  const callee = node?.type === 'CallExpression' ? node.callee : undefined;
  return callee?.type === 'MemberExpression' && callee.property.type === 'Identifier' ? callee.property.name : '';
}

/** Such as `order.customer.id`, with an empty text for a part that is no name. */
export function pathOf(node: AnyNode): string {
  if (node.type === 'MemberExpression') return `${pathOf(node.object)}.${pathOf(node.property)}`;
  return node.type === 'Identifier' ? node.name : '';
}

export function childrenOf(node: AnyNode): AnyNode[] {
  const children: AnyNode[] = [];
  forEachChild(node, (child) => children.push(child));
  return children;
}

/** A question that leads back to itself adds nothing. */
function remembered<Key>(answers: Map<Key, AnyNode[]>, key: Key, find: () => AnyNode[]): AnyNode[] {
  if (!answers.has(key)) answers.set(key, []).set(key, find());
  return answers.get(key)!;
}
