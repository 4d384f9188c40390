import type { AnyNode, Identifier } from 'acorn';
import { isMathCall } from './calls.js';
import { forEachChild, isFunction, patternNames } from './syntax-tree.js';

/** `numeric` is a number or a BigInt. The two do not mix, so arithmetic on a number gives a number or throws. */
type Kind = 'number' | 'numeric' | 'unknown';

interface Declaration {
  block: AnyNode;
  end: number;
  /** The offset of the function that it stands in. */
  owner: number;
  isConstant: boolean;
}

const ARITHMETIC = new Set(['-', '*', '/', '%', '**', '&', '|', '^', '<<', '>>', '>>>']);
const BLOCK = /^(Program|BlockStatement|ForStatement)$/;
/** These keep the time linear. Past them, less is known, and nothing is wrong. */
const MAX_ROUNDS = 5;
const MAX_DECLARATIONS = 50;

/**
 * Finds the variables that only ever hold numbers. It goes by name, so that it need not resolve scopes: every
 * declaration of the name, and every assignment to it, must give a number.
 */
export class NumberVariables {
  private readonly declarations = new Map<string, Declaration[]>();
  private readonly values: [name: string, value: AnyNode][] = [];
  private readonly others: Set<string>;

  /** `given` are the variables from outside the program. */
  constructor(program: AnyNode, given: string[]) {
    this.others = new Set(given);
    this.collect(program, program, -1);
    // A direct `eval` can assign anything.
    if (this.others.has('eval') || this.others.has('Math') || this.declarations.has('Math')) this.declarations.clear();
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const before = this.others.size;
      for (const [name, value] of this.values) if (this.kindOf(value) !== 'number') this.others.add(name);
      if (this.others.size === before) return;
    }
    this.declarations.clear();
  }

  /** Whether `name = +name` changes nothing at `offset`, in the function that starts at `owner`. */
  canRetype(name: string, offset: number, owner: number): boolean {
    const found = this.find(name, offset);
    return found !== undefined && !found.isConstant && found.end <= offset && found.owner === owner;
  }

  private find(name: string, offset: number): Declaration | undefined {
    if (this.others.has(name)) return undefined;
    const around = this.declarations.get(name)?.filter(({ block }) => block.start <= offset && offset < block.end);
    return around?.sort((a, b) => b.block.start - a.block.start || a.block.end - b.block.end)[0];
  }

  private collect(node: AnyNode, parent: AnyNode, owner: number): void {
    if (node.type === 'VariableDeclaration') {
      const isOrderly = (node.kind === 'let' || node.kind === 'const') && BLOCK.test(parent.type);
      for (const { id, init, end } of node.declarations) {
        if (isOrderly && id.type === 'Identifier' && init)
          this.declare(id, init, { block: parent, end, owner, isConstant: node.kind === 'const' });
        else this.exclude(id);
      }
    } else if (node.type === 'AssignmentExpression' && node.left.type === 'Identifier') {
      this.values.push([node.left.name, node]);
    } else if (
      node.type === 'AssignmentExpression' ||
      node.type === 'ForInStatement' ||
      node.type === 'ForOfStatement'
    ) {
      this.exclude(node.left);
    } else if (node.type === 'CatchClause') {
      this.exclude(node.param);
    } else if (node.type === 'Identifier' && node.name === 'eval') {
      this.exclude(node);
    } else if (node.type !== 'VariableDeclarator') {
      const { id, local, params = [] } = node as { id?: AnyNode; local?: AnyNode; params?: AnyNode[] };
      for (const pattern of [id, local, ...params]) this.exclude(pattern);
    }
    const inner = isFunction(node) || node.type === 'StaticBlock' ? node.start : owner;
    forEachChild(node, (child) => this.collect(child, node, inner));
  }

  private declare({ name }: Identifier, value: AnyNode, declaration: Declaration): void {
    const earlier = this.declarations.get(name) ?? [];
    if (earlier.length === MAX_DECLARATIONS) return void this.others.add(name);
    this.declarations.set(name, [...earlier, declaration]);
    this.values.push([name, value]);
  }

  private exclude(pattern: AnyNode | null | undefined): void {
    for (const { name } of patternNames(pattern ?? null)) this.others.add(name);
  }

  private kindOf(node: AnyNode): Kind {
    switch (node.type) {
      case 'Literal':
        return typeof node.value === 'number' ? 'number' : 'unknown';
      case 'Identifier':
        return this.find(node.name, node.start) ? 'number' : 'unknown';
      case 'ParenthesizedExpression':
        return this.kindOf(node.expression);
      case 'UnaryExpression':
        if (node.operator === '+') return 'number';
        return '-~'.includes(node.operator) ? arithmetic([this.kindOf(node.argument)]) : 'unknown';
      case 'ConditionalExpression':
        return [node.consequent, node.alternate].every((item) => this.kindOf(item) === 'number') ? 'number' : 'unknown';
      case 'BinaryExpression':
        return this.kindOfOperation(node.operator, node.left, node.right);
      case 'AssignmentExpression':
        if (node.operator === '=') return this.kindOf(node.right);
        return this.kindOfOperation(node.operator.slice(0, -1), node.left, node.right);
      default:
        return givesNumber(node) ? 'number' : 'unknown';
    }
  }

  private kindOfOperation(operator: string, left: AnyNode, right: AnyNode): Kind {
    const kinds = [this.kindOf(left), this.kindOf(right)];
    return ARITHMETIC.has(operator) || (operator === '+' && !kinds.includes('unknown')) ? arithmetic(kinds) : 'unknown';
  }
}

function arithmetic(operands: Kind[]): Kind {
  return operands.includes('number') ? 'number' : 'numeric';
}

function givesNumber(node: AnyNode): boolean {
  if (node.type !== 'CallExpression' || !isMathCall(node) || node.callee.type !== 'MemberExpression') return false;
  const { computed, property } = node.callee;
  return !computed && property.type === 'Identifier' && Object.hasOwn(Math, property.name);
}
