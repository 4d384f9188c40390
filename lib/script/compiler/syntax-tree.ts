import type { AnyNode, Pattern, Program } from 'acorn';
import { messageOf } from '../../common/errors.js';
import { FindingError } from '../../common/problem.js';
import { LargeFileParser } from './large-file-parser.js';
import { ShallowParser } from './shallow-parser.js';
import { syntaxFinding } from './syntax-finding.js';

const LARGE_FILE = 10_000;

export function parseProgram(code: string, allowReturn: boolean, hint?: () => string | undefined): Program {
  try {
    return (code.length > LARGE_FILE ? LargeFileParser : ShallowParser).parse(code, {
      ecmaVersion: 2026,
      sourceType: 'module',
      allowReturnOutsideFunction: allowReturn,
      preserveParens: true,
    });
  } catch (error) {
    if (error instanceof FindingError) throw error;
    throw syntaxFinding(code, (error as { pos?: number }).pos ?? 0, messageOf(error), hint?.());
  }
}

export function forEachChild(node: AnyNode, visit: (child: AnyNode) => void): void {
  for (const value of Object.values(node)) {
    if (Array.isArray(value)) {
      for (const item of value) if (isNode(item)) visit(item);
    } else if (isNode(value)) {
      visit(value);
    }
  }
}

/** The node and all that it holds. */
export function nodesIn(root: AnyNode): AnyNode[] {
  const nodes = [root];
  for (const node of nodes) forEachChild(node, (child) => nodes.push(child));
  return nodes;
}

function isNode(value: unknown): value is AnyNode {
  return typeof (value as { type?: unknown } | null | undefined)?.type === 'string';
}

export function withoutParentheses(node: AnyNode): AnyNode {
  return node.type === 'ParenthesizedExpression' ? withoutParentheses(node.expression) : node;
}

export function isFunction(node: AnyNode): boolean {
  return (
    node.type === 'FunctionDeclaration' || node.type === 'FunctionExpression' || node.type === 'ArrowFunctionExpression'
  );
}

interface NamedNode {
  name: string;
  start: number;
}

/** The variables that a pattern binds or assigns. */
export function patternNames(pattern: Pattern | AnyNode | null): NamedNode[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'ObjectPattern':
      return pattern.properties.flatMap((item) => patternNames(item.type === 'Property' ? item.value : item));
    case 'ArrayPattern':
      return pattern.elements.flatMap(patternNames);
    case 'ParenthesizedExpression':
      return patternNames(pattern.expression);
    case 'AssignmentPattern':
      return patternNames(pattern.left);
    case 'RestElement':
      return patternNames(pattern.argument);
    default:
      return [];
  }
}

export function declaredNames(statement: AnyNode | null | undefined): NamedNode[] {
  switch (statement?.type) {
    case 'VariableDeclaration':
      return statement.declarations.flatMap((declarator) => patternNames(declarator.id));
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return statement.id ? [statement.id] : [];
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return declaredNames(statement.declaration);
    default:
      return [];
  }
}

/** The statement whose value, if it has one, is a script's result. */
export function lastStatement(program: Program): AnyNode | undefined {
  return program.body.findLast((statement) => !isHoisted(statement));
}

/** SWC declares the variable of a namespace at the very end. */
export function isHoisted(node: AnyNode): boolean {
  if (node.type === 'VariableDeclaration') return node.kind === 'var' && node.declarations.every(({ init }) => !init);
  return /^(Empty|Import|Export|FunctionDeclaration)/.test(node.type);
}
