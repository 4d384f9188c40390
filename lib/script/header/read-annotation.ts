import type { AnnotationUse } from './annotation.js';
import { Arguments } from './arguments.js';
import type { HeaderDraft } from './header-draft.js';
import type { Cursor } from './syntax/cursor.js';
import { type Declared, readDeclaration } from './syntax/declaration.js';
import { readArguments } from './syntax/value.js';
import { readTag, type Tag, unknownTagMessage } from './tag.js';

/** A line that holds a declaration and nothing else. Types are only roughly matched: the parser decides. */
const DECLARATION_LINE =
  /(?:[\w$]+ ?: ?[\w$.]+(?:<[^\n]{1,200}>)?(?:\[\])?|[\w$.]+(?:<[^\n]{1,200}>)?(?:\[\])? [\w$]+);?[ \t]*(?:\n|\*\/|\/\/)/y;

function readUse(cursor: Cursor, tag: Tag): AnnotationUse {
  const { definition, offset } = tag;
  if (definition === undefined) return cursor.fail(unknownTagMessage(tag), offset);
  return { definition, offset, args: new Arguments(definition, offset, readArguments(cursor)), qualifiers: [] };
}

function qualify(cursor: Cursor, target: AnnotationUse, qualifier: AnnotationUse): void {
  const { name, qualifies = [], example } = qualifier.definition;
  if (!qualifies.includes(target.definition.name)) {
    cursor.fail(`@${name} does not go with @${target.definition.name}. Use it like ${example}.`, qualifier.offset);
  }
  if (target.qualifiers.some(({ definition }) => definition === qualifier.definition)) {
    cursor.fail(`@${name} is given twice. Keep one.`, qualifier.offset);
  }
  target.qualifiers.push(qualifier);
}

/** Reads an annotation together with the qualifiers that stand before it. */
function readQualified(cursor: Cursor, first: Tag, startsLine: boolean): AnnotationUse {
  const leading: AnnotationUse[] = [];
  let use = readUse(cursor, first);
  while (use.definition.qualifies) {
    leading.push(use);
    // A qualifier that trails one declaration must not attach itself to the next line's.
    const next = cursor.skipGap() === 0 || startsLine ? readTag(cursor) : undefined;
    const { name, qualifies, example } = use.definition;
    if (!next) cursor.fail(`@${name} needs @${qualifies[0]} beside it. Write it like ${example}.`, use.offset);
    use = readUse(cursor, next);
  }
  for (const qualifier of leading) qualify(cursor, use, qualifier);
  return use;
}

function readTrailingQualifiers(cursor: Cursor, target: AnnotationUse): void {
  for (;;) {
    const start = cursor.offset;
    const sameLine = cursor.skipGap() === 0;
    const tag = readTag(cursor);
    const qualifies = tag?.definition?.qualifies;
    const belongs = qualifies?.includes(target.definition.name) || (sameLine && (qualifies || !tag?.definition));
    if (!tag || !belongs) {
      cursor.offset = start;
      return;
    }
    qualify(cursor, target, readUse(cursor, tag));
  }
}

function readDeclared(cursor: Cursor, { definition, offset }: AnnotationUse): Declared | undefined {
  const { name, example, declaration, acceptsDefault } = definition;
  const start = cursor.offset;
  const lines = cursor.skipGap();
  DECLARATION_LINE.lastIndex = cursor.offset;
  const mayBeProse = lines > 0 && declaration === 'optional' && (lines > 1 || !DECLARATION_LINE.test(cursor.text));
  if (mayBeProse || cursor.peekWord() === '') {
    cursor.offset = start;
    if (declaration === 'optional') return undefined;
    cursor.fail(`@${name} needs a type and a variable name. Write it like ${example}.`, offset);
  }
  const declared = readDeclaration(cursor);
  if (lines > 0) {
    cursor.skipSpaces();
    const isSentence = cursor.peekWord() !== '';
    if (isSentence) cursor.fail(`@${name} is followed by prose, not a declaration. Write it like ${example}.`, offset);
  }
  if (acceptsDefault) return declared;
  if (declared.initial) cursor.fail(`@${name} takes no default value. Remove it.`, declared.initial.offset);
  if (declared.optional) {
    const fix = 'Remove it. For a provider that may be missing, write @Inject @Optional.';
    cursor.fail(`"?" means nothing after @${name}. ${fix}`, declared.variable.offset);
  }
  return declared;
}

/** Reads one annotation, from after its name to the end of its declaration, into the draft. */
export function readAnnotation(cursor: Cursor, tag: Tag, startsLine: boolean, draft: HeaderDraft): AnnotationUse {
  const use = readQualified(cursor, tag, startsLine);
  if (use.definition.declaration) {
    readTrailingQualifiers(cursor, use);
    use.declared = readDeclared(cursor, use);
  }
  draft.count(use.definition, use.offset);
  use.definition.apply?.(use, draft, cursor);
  return use;
}
