import { unquote, type Statement } from './statements.js';

/** A token, or a pair of parentheses with all that is between them. */
export interface Item {
  key: string;
  /** Set for a word and for a quoted name. */
  name?: string;
  inner?: Item[];
}

/** A table in a list of joins. A subquery has no name. */
export interface Reference {
  table: string | null;
  alias: string | undefined;
}

const DEEPEST = 100;
const AFTER_TABLE = /^(?:ON|USING|INNER|CROSS|LEFT|RIGHT|FULL|NATURAL|USE|IGNORE|FORCE|FOR|WHERE|ORDER|LIMIT)$/;

/** What lies too deep to follow stays flat, in the deepest pair. */
export function nest(statement: Statement): Item[] {
  const open: Item[][] = [[]];
  let depth = 0;
  for (const token of statement) {
    const { kind, key, text } = token;
    const item: Item = { key };
    if (kind === 'word') item.name = text;
    if (kind === 'name') item.name = unquote(token).replaceAll(text[0]! + text[0]!, text[0] === '[' ? '[[' : text[0]!);
    if (key === ')' && depth > 0 && depth-- <= DEEPEST) open.pop();
    else open.at(-1)!.push(item);
    if (key === '(' && ++depth <= DEEPEST) open.push((item.inner = []));
  }
  return open[0]!;
}

/** The place of the first such keyword, or the length. After a dot, a keyword is a name. */
export function find(items: Item[], keyword: RegExp): number {
  const at = items.findIndex(({ key }, index) => keyword.test(key) && items[index - 1]?.key !== '.');
  return at < 0 ? items.length : at;
}

export function before(items: Item[], keyword: RegExp): Item[] {
  return items.slice(0, find(items, keyword));
}

export function after(items: Item[], keyword: RegExp): Item[] {
  return items.slice(find(items, keyword) + 1);
}

/** Drops the leading keywords that `pattern` matches, each with a space after it. */
export function skip(items: Item[], pattern: RegExp): Item[] {
  const head = items.slice(0, 12).map(({ key }) => `${key} `);
  return items.slice((pattern.exec(head.join(''))?.[0] ?? '').split(' ').length - 1);
}

export function split(items: Item[], separator = /^,$/): Item[][] {
  const parts: Item[][] = [[]];
  for (const [index, item] of items.entries()) {
    // An index hint may end in FOR JOIN.
    if (separator.test(item.key) && !/^(?:FOR|\.)$/.test(items[index - 1]?.key ?? '')) parts.push([]);
    else parts.at(-1)!.push(item);
  }
  return parts;
}

/** The parts of the dotted name at the start. */
export function pathOf(items: Item[]): string[] {
  const parts: string[] = [];
  for (let at = 0; items[at]?.name !== undefined; at += 2) {
    // PostgreSQL's U&"…" is not decoded.
    if (items[at + 1]?.key === '&') return [];
    parts.push(items[at]!.name!);
    if (items[at + 1]?.key !== '.') return parts;
  }
  return items[parts.length * 2]?.key === '*' ? parts : [];
}

export function nameOf(items: Item[]): string | null {
  return pathOf(items).join('.') || null;
}

export function referencesIn(joins: Item[]): Reference[] {
  return split(joins, /^(?:,|JOIN|STRAIGHT_JOIN)$/).flatMap((items) => {
    const inner = items[0]?.inner;
    if (inner && find(inner, /^(?:SELECT|VALUES|UNION)$/) === inner.length) return referencesIn(inner);
    const [next] = skip(items.slice(Math.max(pathOf(items).length * 2 - 1, 1)), /^(?:PARTITION \( )?(?:AS )?/);
    return { table: nameOf(items), alias: next && !AFTER_TABLE.test(next.key) ? next.name : undefined };
  });
}
