import type { AnyNode, CallExpression, Identifier, Program } from 'acorn';
import { getOrAdd } from '../../common/collections.js';
import { forEachChild, isFunction, parseProgram, patternNames } from './syntax-tree.js';

export interface Variable {
  name: string;
  /** Undefined for one that the code does not declare, such as an injection or an import. */
  scope: AnyNode | undefined;
  /** What its declaration takes it from. */
  value: AnyNode | undefined;
  /** Without its declaration. */
  uses: Identifier[];
}

const BLOCK = /^(?:Program|BlockStatement|StaticBlock|SwitchStatement|For\w*Statement)$/;

export function contains(outer: AnyNode, inner: AnyNode): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

/** A body's syntax tree, with the parent of each node and the variable that each name stands for. */
export class CodeIndex {
  readonly program: Program;
  /** Each comes after its parent. */
  readonly nodes: AnyNode[];
  private readonly parents = new Map<AnyNode, AnyNode>();
  private readonly byScope = new Map<AnyNode | undefined, Map<string, Variable>>();
  private readonly byNode = new Map<object, Variable>();

  constructor({ plain, role }: { plain: { code: string }; role: string }) {
    this.program = parseProgram(plain.code, role === 'script');
    this.nodes = [this.program];
    for (const node of this.nodes) {
      forEachChild(node, (child) => {
        this.parents.set(child, node);
        this.nodes.push(child);
      });
      this.declareIn(node);
    }
    for (const node of this.nodes) {
      if (node.type !== 'Identifier' || this.byNode.has(node) || this.isKey(node)) continue;
      const variable = this.find(node.name, node) ?? this.add(node.name, undefined, undefined);
      variable.uses.push(node);
      this.byNode.set(node, variable);
    }
  }

  parentOf(node: AnyNode): AnyNode | undefined {
    return this.parents.get(node);
  }

  /** Innermost first. */
  ancestorsOf(node: AnyNode): AnyNode[] {
    const ancestors: AnyNode[] = [];
    for (let next = this.parentOf(node); next; next = this.parentOf(next)) ancestors.push(next);
    return ancestors;
  }

  variableOf(node: object | null | undefined): Variable | undefined {
    return node ? this.byNode.get(node) : undefined;
  }

  /** The variable that a name stands for at a place. */
  find(name: string, at: AnyNode): Variable | undefined {
    for (let scope: AnyNode | undefined = at; ; scope = this.parentOf(scope)) {
      const variable = this.byScope.get(scope)?.get(name);
      if (variable || !scope) return variable;
    }
  }

  /** The innermost call around an offset. */
  callAt(offset: number): CallExpression | undefined {
    return this.nodes.findLast(
      (node): node is CallExpression => node.type === 'CallExpression' && node.start <= offset && offset < node.end,
    );
  }

  /** Every call of a function. Undefined when it is also passed on or exported, or has no name. */
  private callsOf(fn: AnyNode): CallExpression[] | undefined {
    const named = fn.type === 'FunctionDeclaration' ? fn : this.parentOf(fn);
    if (named?.type !== 'FunctionDeclaration' && named?.type !== 'VariableDeclarator') return undefined;
    if (
      this.ancestorsOf(named)
        .slice(0, 2)
        .some(({ type }) => type.startsWith('Export'))
    )
      return undefined;
    const uses = this.variableOf(named.id)?.uses ?? [];
    const calls = uses.flatMap((use) => {
      const call = this.parentOf(use);
      return call?.type === 'CallExpression' && call.callee === use ? [call] : [];
    });
    return calls.length === uses.length ? calls : undefined;
  }

  /** Whether the code at a node may run more than once in a run. */
  mayRepeat(node: AnyNode, seen = new Set<AnyNode>()): boolean {
    const around = this.ancestorsOf(node).find(
      (outer) => isFunction(outer) || /^(?:For\w*|While|DoWhile)Statement$|^ClassBody$/.test(outer.type),
    );
    if (!around) return false;
    const [only, ...others] = (isFunction(around) && this.callsOf(around)) || [];
    return !only || others.length > 0 || seen.has(only) || this.mayRepeat(only, seen.add(only));
  }

  /** Whether the code at a node runs on the way to another, in a function around that one or through plain calls. */
  comesBefore(node: AnyNode, other: AnyNode, seen = new Set<AnyNode>()): boolean {
    const [own, theirs] = [node, other].map((each) => this.ancestorsOf(each).find(isFunction));
    if (!own || contains(own, other)) {
      if (node.end <= other.start) return true;
      const calls = theirs && theirs !== own && !seen.has(theirs) && seen.add(theirs) ? this.callsOf(theirs) : [];
      return calls?.some((call) => this.comesBefore(node, call, seen)) ?? false;
    }
    if (seen.has(own)) return false;
    return this.callsOf(own)?.some((call) => this.comesBefore(call, other, seen.add(own))) ?? false;
  }

  private declareIn(node: AnyNode): void {
    const declare = (pattern: AnyNode | null | undefined, scope: AnyNode | undefined, value?: AnyNode): void => {
      for (const id of patternNames(pattern ?? null)) this.byNode.set(id, this.add(id.name, scope, value));
    };
    const block = (): AnyNode | undefined => this.ancestorsOf(node).find(({ type }) => BLOCK.test(type));
    if (node.type === 'VariableDeclaration') {
      const parent = this.parentOf(node)!;
      const scope = node.kind === 'var' ? (this.ancestorsOf(node).find(isFunction) ?? this.program) : block();
      const list = parent.type === 'ForOfStatement' ? parent.right : undefined;
      for (const { id, init } of node.declarations) declare(id, scope, init ?? list);
    }
    if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') declare(node.id, block(), node);
    if (node.type === 'CatchClause') declare(node.param, node);
    if ('params' in node) for (const param of node.params) declare(param, node);
  }

  private add(name: string, scope: AnyNode | undefined, value: AnyNode | undefined): Variable {
    const variable = { name, scope, value, uses: [] };
    getOrAdd(this.byScope, scope, () => new Map()).set(name, variable);
    return variable;
  }

  private isKey(node: Identifier): boolean {
    const parent = this.parentOf(node)!;
    if (!('computed' in parent) || parent.computed) return false;
    return 'key' in parent ? parent.key === node && parent.value !== node : parent.property === node;
  }
}
