import { isAlias, isMap, isNode, isScalar, isSeq, type Alias, type YAMLMap } from 'yaml';
import { FindingError } from '../../common/problem.js';
import { isRounded, TOO_MANY_DIGITS } from '../params/rounding.js';

const MAX_ALIASES = 1000;
const MAX_DEPTH = 64;
/** One for each value and each character of text, with the aliases written out. */
const MAX_EXPANSION = 1_000_000;
/** Making a collection costs far more than sharing a string does. */
const COLLECTION_SIZE = 16;

export const QUOTE_STARS = 'Put a name or a value that starts with "*" in quotes.';
export const TOO_DEEP = `Values nest deeper than ${MAX_DEPTH} levels here. Flatten them.`;

export function startOf(node: unknown): number {
  return (isNode(node) ? node.range?.[0] : undefined) ?? 0;
}

/** Throws a finding for a key that is there twice, a number that is rounded, and aliases that are loose, circular or explosive. */
export function checkTree(root: unknown): void {
  /** The size of each anchor's value, which is undefined until its end. */
  const anchors = new Map<string, { size?: number }>();
  let aliases = 0;
  let total = 0;

  function sizeOfAlias(alias: Alias): number {
    const refusal = (message: string): FindingError => new FindingError(startOf(alias), message);
    const anchor = anchors.get(alias.source);
    if (!anchor) throw refusal(`This alias has no anchor before it. ${QUOTE_STARS}`);
    if (anchor.size === undefined) throw refusal('This alias stands inside its own anchor. Write the value out.');
    if (++aliases > MAX_ALIASES) throw refusal(`There are more than ${MAX_ALIASES} aliases. Use "*" in names.`);
    if (total + anchor.size > MAX_EXPANSION) throw refusal('The aliases expand to too much data. Use fewer.');
    return anchor.size;
  }

  function visit(node: unknown, depth: number): void {
    if (!isNode(node)) return;
    if (depth > MAX_DEPTH) throw new FindingError(startOf(node), TOO_DEEP);
    if (isScalar(node) && typeof node.value === 'number' && isRounded(node.source ?? '')) {
      throw new FindingError(startOf(node), `This ${TOO_MANY_DIGITS}. Put it in quotes.`);
    }
    const before = total;
    const anchor: { size?: number } = {};
    if (node.anchor) anchors.set(node.anchor, anchor);
    if (isAlias(node)) total += sizeOfAlias(node);
    else total += isScalar(node) ? 1 + (node.source?.length ?? 0) : COLLECTION_SIZE;
    if (isSeq(node)) for (const item of node.items) visit(item, depth + 1);
    if (isMap(node)) {
      checkKeys(node);
      for (const part of node.items.flatMap(({ key, value }) => [key, value])) visit(part, depth + 1);
    }
    anchor.size = total - before;
  }

  visit(root, 0);
}

function checkKeys({ items }: YAMLMap): void {
  const seen = new Set<string>();
  for (const { key } of items) {
    const name = String(key);
    if (seen.has(name)) throw new FindingError(startOf(key), `The key "${name}" is here twice. Join the two.`);
    seen.add(name);
  }
}
