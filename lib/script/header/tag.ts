import { nearest } from '../../common/suggest.js';
import { ANNOTATIONS, findAnnotation } from './annotation-table.js';
import type { AnnotationDefinition } from './annotation.js';
import type { Located } from './header.js';
import { isQuote, withoutZeroWidth } from './syntax/characters.js';
import type { Cursor } from './syntax/cursor.js';

/** An `@word` that is meant as an annotation. It has no definition when there is no such annotation. */
export interface Tag extends Located {
  name: string;
  capitalised: boolean;
  definition?: AnnotationDefinition;
}

const ALSO_JSDOC_TAGS = new Set(['param', 'name', 'description', 'default']);
const JAVA_PACKAGE = /^(?:javax|jakarta)\./;
const NAMES = ANNOTATIONS.map(({ name }) => name);
const TRIGGER_NAMES = ANNOTATIONS.filter(({ group }) => group === 'trigger').map(({ name }) => name);

function lowerCaseIsAnnotation(cursor: Cursor, name: string, known: boolean): boolean {
  // As in `@ts-check` and `@nestjs/common`.
  if (cursor.char === '-' || cursor.char === '/') return false;
  if (known) return !ALSO_JSDOC_TAGS.has(name) || cursor.eatAfterSpaces('(');
  // No JSDoc tag looks like `@word("…")` or like a misspelt trigger, and ignoring one would leave the script inert.
  if (cursor.eat('(') && (isQuote(cursor.char) || cursor.char === '{' || nearest(name, NAMES))) return true;
  return nearest(name, TRIGGER_NAMES) !== undefined;
}

/** Reads the name of an annotation. For prose and JSDoc tags it gives nothing and stays where it is. */
export function readTag(cursor: Cursor): Tag | undefined {
  const { offset } = cursor;
  if (!cursor.eat('@')) return undefined;
  while (cursor.char > '~' && withoutZeroWidth(cursor.char) === '') cursor.offset++;
  const written = cursor.readDottedName();
  const name = JAVA_PACKAGE.test(written) ? written.slice(written.lastIndexOf('.') + 1) : written;
  const end = cursor.offset;
  const definition = findAnnotation(name);
  const capitalised = name.charAt(0) !== name.charAt(0).toLowerCase();
  const isAnnotation = capitalised || (name !== '' && lowerCaseIsAnnotation(cursor, name, definition !== undefined));
  cursor.offset = isAnnotation ? end : offset;
  return isAnnotation ? { offset, name, capitalised, definition } : undefined;
}

export function unknownTagMessage({ name }: Tag): string {
  const match = nearest(name, NAMES);
  const fix = match ? `Did you mean @${match}?` : 'Remove it, or put // in front of it if it is only a note.';
  return `@${name} is not a known annotation. ${fix}`;
}
