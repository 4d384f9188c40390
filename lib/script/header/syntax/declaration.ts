import type { Declaration, TypeRef } from '../header.js';
import type { Cursor } from './cursor.js';
import { readSeparated, readValue, type Value } from './value.js';

/** A declaration with what only some annotations accept: `name?` and `= default`. */
export interface Declared {
  variable: Declaration;
  optional: boolean;
  initial?: Value;
}

const FIX = 'Write "Type name" or "name: Type".';

/** They come along when a field is copied from a Java bean or a Nest constructor. */
export const MODIFIERS = new Set(['private', 'protected', 'public', 'final', 'readonly']);

function readType(cursor: Cursor, depth: number): TypeRef {
  cursor.checkDepth(depth);
  const { offset } = cursor;
  const name = cursor.readDottedName();
  if (name === '') cursor.failExpecting('a type', FIX);
  const args = cursor.eatAfterSpaces('<') ? readSeparated(cursor, '>', () => readType(cursor, depth + 1)) : [];
  const array = cursor.eatAfterSpaces('[]');
  if (array && cursor.sees('[')) cursor.fail('An array of arrays cannot be declared. Use any[].');
  return { offset, name, args, array };
}

function skipModifiers(cursor: Cursor): void {
  while (MODIFIERS.has(cursor.peekWord())) {
    const start = cursor.offset;
    cursor.readWord();
    cursor.skipSpaces();
    if (cursor.peekWord() !== '') continue;
    cursor.offset = start;
    return;
  }
}

function readNameFirst(cursor: Cursor): Declared | undefined {
  const { offset } = cursor;
  const name = cursor.readWord();
  const optional = cursor.eatAfterSpaces('?');
  if (name === '' || !cursor.eatAfterSpaces(':')) {
    cursor.offset = offset;
    return undefined;
  }
  cursor.skipSpaces();
  return { variable: { offset, name, type: readType(cursor, 0) }, optional };
}

function readTypeFirst(cursor: Cursor): Declared {
  const type = readType(cursor, 0);
  cursor.skipSpaces();
  const { offset } = cursor;
  const name = cursor.readWord();
  if (name === '') cursor.failExpecting(`a variable name after the type ${type.name}`, FIX);
  return { variable: { offset, name, type }, optional: cursor.eatAfterSpaces('?') };
}

export function readDeclaration(cursor: Cursor): Declared {
  skipModifiers(cursor);
  const declared = readNameFirst(cursor) ?? readTypeFirst(cursor);
  if (cursor.eatAfterSpaces('=')) {
    cursor.skipGap();
    declared.initial = readValue(cursor);
  }
  return declared;
}

export function printType({ name, args, array }: TypeRef): string {
  return `${name}${args.length > 0 ? `<${args.map(printType).join(', ')}>` : ''}${array ? '[]' : ''}`;
}
