import type { Finding } from '../../common/problem.js';
import { Cursor } from './syntax/cursor.js';
import { moduleClauseAhead } from './syntax/import-clause.js';
import { readTag, type Tag } from './tag.js';

export type Misplacement = 'one-star' | 'after-code' | 'after-header';

const EXPLANATIONS: Readonly<Record<Misplacement, string>> = {
  'one-star': 'its comment opens with one star. Open the header with /**',
  'after-code': 'code stands above it. Move it to a /** header at the top of the file',
  'after-header': 'only the first annotated comment is the header. Move it there',
};

/** Comments in the body document functions, so a tag counts only when it cannot be documentation. */
function isMeantForHeader(cursor: Cursor, { definition, capitalised }: Tag): boolean {
  if (definition === undefined) return false;
  if (capitalised || cursor.char === '(') return true;
  cursor.skipSpaces();
  // TypeScript has a JSDoc tag `@import { Type } from "…"` of its own.
  if (definition.group === 'import') return moduleClauseAhead(cursor) === undefined;
  return definition.group === 'trigger' || (definition.group === 'injection' && !definition.qualifies);
}

/** Finds the first annotation in a block comment that is not the header, where it would do nothing. */
export function findStrayAnnotation(text: string, start: number, misplacement: Misplacement): Finding | undefined {
  const cursor = new Cursor(text, start + '/*'.length);
  do {
    cursor.skipMargin();
    const tag = readTag(cursor);
    if (tag && isMeantForHeader(cursor, tag)) {
      const message = `@${tag.name} has no effect here, because ${EXPLANATIONS[misplacement]}, or put // in front of it.`;
      return { offset: tag.offset, message };
    }
    cursor.skipProse();
  } while (cursor.eat('\n'));
  return undefined;
}
