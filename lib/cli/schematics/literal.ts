import type { Node } from 'typescript';

/** Prettier's default, which a stock Nest 11 app's linter enforces. */
const LINE_WIDTH = 80;

/** Puts an item first in an array or object literal, and breaks the line if that makes it too long. */
export function withFirst(text: string, literal: Node, items: readonly Node[], item: string, lineEnd: string): string {
  const start = literal.getStart() + 1;
  const end = literal.end - 1;
  const inside = text.slice(start, end);
  const [gap] = /^\s*/.exec(inside)!;
  const inline = inside.trim() === '' ? item + inside : `${gap}${item},${gap ? '' : ' '}${inside}`;

  const before = text.slice(text.lastIndexOf('\n', start - 1) + 1, start);
  const [after] = /.*/.exec(text.slice(end))!;
  const staysAsItIs = /\n|\/\*/.test(inside) || (before + inline + after).length <= LINE_WIDTH;
  const [indent] = /^\s*/.exec(before)!;
  const lines = [item, ...items.map((node) => node.getText())].map((code) => `${lineEnd}${indent}  ${code},`);
  return text.slice(0, start) + (staysAsItIs ? inline : lines.join('') + lineEnd + indent) + text.slice(end);
}
