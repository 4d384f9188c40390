import { FindingError } from '../../common/problem.js';
import { findAnnotation } from './annotation-table.js';
import type { AnnotationUse } from './annotation.js';
import type { HeaderDraft } from './header-draft.js';
import { readAnnotation } from './read-annotation.js';
import { Cursor } from './syntax/cursor.js';
import { readTag } from './tag.js';

const DASHED_NOTE = /[-–—]{1,2}\s\D/y;
const MENTION = /@([A-Z]\w*)/g;

/** Words may follow an annotation on its line, but not text that was likely meant as a part of it. */
function skipNote(cursor: Cursor, { definition }: AnnotationUse): void {
  const { offset } = cursor;
  DASHED_NOTE.lastIndex = offset;
  if (DASHED_NOTE.test(cursor.text)) return cursor.skipProse();
  const word = cursor.peekWord();
  cursor.skipProse();
  const note = cursor.text.slice(offset, cursor.offset);
  const isArgument = note.includes('=') || definition.arguments.some(({ name }) => name === word);
  const isAlias = word === 'as' && definition.group === 'import';
  const hidesAnnotation = [...note.matchAll(MENTION)].some(([, name = '']) => findAnnotation(name));
  if (word !== '' && !isArgument && !isAlias && !hidesAnnotation) return;
  const fix = `Write it like ${definition.example}, and put // in front of a remark.`;
  cursor.fail(`This text after @${definition.name} is not a part of it. ${fix}`, offset);
}

/** Moves to the next annotation of the line, or to the line's end. */
function skipTrailer(cursor: Cursor, use: AnnotationUse): void {
  cursor.eatAfterSpaces(';');
  cursor.skipSpaces();
  if (cursor.char === '*') {
    // A comment may close with several stars.
    const { offset } = cursor;
    cursor.skipMargin();
    if (!cursor.atLineEnd) cursor.offset = offset;
  }
  if (!cursor.atLineEnd && cursor.char !== '@' && !cursor.sees('//')) skipNote(cursor, use);
}

/** Goes on from the end of the line on which a broken annotation was given up. */
function recover(cursor: Cursor, annotationStart: number): void {
  const reached = cursor.offset;
  const lineStart = cursor.text.lastIndexOf('\n', reached - 1) + 1;
  cursor.offset = Math.max(annotationStart, lineStart);
  if (lineStart > annotationStart) {
    cursor.skipMargin();
    // The broken one ran into the next annotation, which deserves its own reading.
    if (cursor.char === '@' && cursor.offset === reached) return;
  }
  cursor.skipLine();
  if (cursor.offset >= reached) return;
  cursor.offset = reached;
  cursor.skipProse();
}

/** Reads the annotations that start the rest of this line. Tells whether there was one. */
function readLine(cursor: Cursor, draft: HeaderDraft): boolean {
  let found = false;
  for (let tag = readTag(cursor); tag; tag = readTag(cursor)) {
    const startsLine = !found;
    found = true;
    if (draft.full) {
      cursor.offset = tag.offset;
      cursor.skipLine();
      break;
    }
    try {
      skipTrailer(cursor, readAnnotation(cursor, tag, startsLine, draft));
    } catch (error) {
      if (!(error instanceof FindingError)) throw error;
      draft.report(error.offset, error.message);
      recover(cursor, tag.offset);
    }
  }
  if (cursor.sees('//')) cursor.skipLine();
  else cursor.skipProse();
  return found;
}

/** Reads the comment at `start` as a header. Only reading it tells where it ends, since its strings hide an end. */
export function readBlock(text: string, start: number, draft: HeaderDraft): { end: number; annotated: boolean } {
  const cursor = new Cursor(text, start + '/*'.length);
  let annotated = false;
  do {
    cursor.skipMargin();
    if (readLine(cursor, draft)) annotated = true;
  } while (cursor.eat('\n'));
  if (cursor.sees('*/')) return { end: cursor.offset + '*/'.length, annotated };
  if (annotated) draft.report(start, 'The header is never closed. End it with */.');
  return { end: text.length, annotated };
}
