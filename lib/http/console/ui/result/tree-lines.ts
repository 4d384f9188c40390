import { isNested, type Fields } from './values.js';

export const PAGE_SIZE = 100;

/** How many children each open line shows, by the line's id. The value itself has the id ''. */
export type Opened = ReadonlyMap<string, number>;

export interface TreeLine {
  /** Made of positions, so that no key can imitate another's path. */
  id: string;
  parent: string;
  level: number;
  position: number;
  siblings: number;
  /** Missing on the line that stands for the children not shown yet. */
  entry?: { key: string; value: unknown };
}

export function treeLines(
  value: Fields | unknown[],
  opened: Opened,
  parent: string = '',
  level: number = 1,
): TreeLine[] {
  const keys = Array.isArray(value) ? undefined : Object.keys(value);
  const siblings = (keys ?? (value as unknown[])).length;
  const shown = Math.min(siblings, opened.get(parent) ?? PAGE_SIZE);
  const lineAt = (position: number): TreeLine => ({ id: `${parent}-${position}`, parent, level, position, siblings });
  const lines = Array.from({ length: shown }, (_, position) => {
    const key = keys?.[position] ?? String(position);
    const child = (value as Fields)[key];
    const line = { ...lineAt(position), entry: { key, value: child } };
    return isNested(child) && opened.has(line.id) ? [line, ...treeLines(child, opened, line.id, level + 1)] : [line];
  }).flat();
  return shown < siblings ? [...lines, lineAt(shown)] : lines;
}
