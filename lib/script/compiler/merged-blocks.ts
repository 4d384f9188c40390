import type { AnyNode } from 'acorn';
import { getOrAdd } from '../../common/collections.js';
import { FindingError } from '../../common/problem.js';
import { contains, type CodeIndex } from './code-index.js';

const ENUM = /\benum\s+([\w$]+)\s*\{[^{}]*\}/g;
/** A string, or a word with the mark before it. */
const WORD = /(?:'[^'\n]*'|"[^"\n]*")|([^\w$\s'"])\s*([\w$]+)/g;

/**
 * In TypeScript, a block of a namespace or an enum sees the members of the others of that name. SWC writes each block by
 * itself, so such a name would read a variable further out.
 */
export function refuseSharedMembers(index: CodeIndex): void {
  const blocks = new Map<string, AnyNode[]>();
  for (const node of index.nodes) {
    if (node.type !== 'CallExpression' || node.arguments[0]?.type !== 'LogicalExpression') continue;
    const fn = node.callee.type === 'ParenthesizedExpression' ? node.callee.expression : node.callee;
    const [param] = fn.type === 'FunctionExpression' ? fn.params : [];
    if (param?.type === 'Identifier') getOrAdd(blocks, param.name, () => []).push(fn);
  }
  for (const [name, merged] of blocks) {
    if (merged.length < 2) continue;
    const inside = index.nodes.filter((node) => merged.some((block) => contains(block, node)));
    const members = new Set(inside.map((node) => memberSetBy(node, name)));
    for (const node of inside) {
      const variable = index.variableOf(node);
      if (!variable || !members.has(variable.name)) continue;
      const { scope } = variable;
      if (scope && merged.some((block) => contains(block, scope))) continue;
      throw sharedMember(node.start, name, variable.name);
    }
  }
}

/** SWC replaces an outer constant in an enum with its value, so there the source must tell. */
export function refuseSharedEnumMembers(source: string): void {
  const earlier = new Map<string, Set<string>>();
  for (const { 0: block, 1: name, index } of source.matchAll(ENUM)) {
    const members = getOrAdd(earlier, name!, () => new Set());
    const words = [...block.matchAll(WORD)];
    const shared = words.find(([, mark, word]) => word && !/[{,.]/.test(mark!) && members.has(word));
    if (shared) throw sharedMember(index + shared.index, name!, shared[2]!);
    for (const [, mark, word] of words) if (word && /[{,]/.test(mark!)) members.add(word);
  }
}

function sharedMember(offset: number, owner: string, name: string): FindingError {
  const cause = `"${name}" is a member of another block of ${owner}.`;
  return new FindingError(offset, `${cause} Write ${owner}.${name}, or join the blocks.`);
}

function memberSetBy(node: AnyNode, owner: string): unknown {
  if (node.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') return undefined;
  const { object, property } = node.left;
  if (object.type !== 'Identifier' || object.name !== owner) return undefined;
  return property.type === 'Identifier' ? property.name : property.type === 'Literal' && property.value;
}
