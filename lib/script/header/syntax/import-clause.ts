import type { DottedImport, ImportedName, ModuleImport } from '../header.js';
import { asItLooks, isQuote, wordEnd } from './characters.js';
import type { Cursor } from './cursor.js';
import { readString } from './literals.js';
import { readSeparated } from './value.js';

const DOTTED_FIX = 'Write @import pkg.Name, @import pkg.* or @import { Name } from "pkg".';
const MODULE_FIX = 'Write @import { a, b as c } from "pkg".';

/** Wider than an identifier, for the sake of npm names such as `date-fns` and `@nestjs/common`. */
const SEGMENT = /@?[\p{ID_Continue}$\u200B][\p{ID_Continue}$\u200B/-]*/uy;

function eatKeyword(cursor: Cursor, keyword: string): boolean {
  if (cursor.peekWord() !== keyword) return false;
  cursor.readWord();
  cursor.skipGap();
  return true;
}

function readLocal(cursor: Cursor, imported: string): ImportedName {
  const { offset } = cursor;
  const local = cursor.readWord() || cursor.failExpecting('a name', MODULE_FIX);
  cursor.skipGap();
  return { offset, imported, local };
}

/** `a` or `a as b`. Nothing for `type A`. */
function readNamedImport(cursor: Cursor): ImportedName[] {
  let name = readLocal(cursor, cursor.peekWord());
  const typeOnly = name.local === 'type' && !['', 'as'].includes(cursor.peekWord());
  if (typeOnly) name = readLocal(cursor, cursor.peekWord());
  if (eatKeyword(cursor, 'as')) name = readLocal(cursor, name.imported);
  return typeOnly ? [] : [name];
}

function readBindings(cursor: Cursor): ImportedName[] {
  if (cursor.eat('{')) return readSeparated(cursor, '}', () => readNamedImport(cursor)).flat();
  if (!cursor.eat('*')) return [readLocal(cursor, 'default')];
  cursor.skipGap();
  if (!eatKeyword(cursor, 'as')) cursor.failExpecting('"as"', 'Write @import * as name from "pkg".');
  return [readLocal(cursor, '*')];
}

function readSpecifier(cursor: Cursor, names: ImportedName[]): ModuleImport {
  const { offset } = cursor;
  if (!isQuote(cursor.char)) cursor.failExpecting('a module name in quotes', MODULE_FIX);
  const specifier = asItLooks(readString(cursor));
  if (specifier === '') cursor.fail(`The module name is empty. ${MODULE_FIX}`, offset);
  return { kind: 'module', offset, specifier, names };
}

function readModuleImport(cursor: Cursor): ModuleImport | undefined {
  let names = readBindings(cursor);
  if (cursor.eat(',')) {
    cursor.skipGap();
    names = names.concat(readBindings(cursor));
  }
  cursor.skipGap();
  if (!eatKeyword(cursor, 'from')) cursor.failExpecting('"from"', MODULE_FIX);
  const moduleImport = readSpecifier(cursor, names);
  return names.length > 0 ? moduleImport : undefined;
}

function readSegment(cursor: Cursor): string {
  SEGMENT.lastIndex = cursor.offset;
  const [segment] = SEGMENT.exec(cursor.text) ?? cursor.failExpecting('a name to import', DOTTED_FIX);
  cursor.offset += segment.length;
  return asItLooks(segment);
}

function readDottedImport(cursor: Cursor): DottedImport {
  const isStatic = cursor.peekWord() === 'static';
  if (isStatic) cursor.readWord();
  cursor.skipSpaces();
  const { offset } = cursor;
  const path = [readSegment(cursor)];
  let wildcard = false;
  while (!wildcard && cursor.eat('.')) {
    wildcard = cursor.eat('*');
    if (!wildcard) path.push(readSegment(cursor));
  }
  const last = path.at(-1) ?? '';
  if (!wildcard && (last === '' || wordEnd(last, 0) < last.length)) {
    cursor.fail(`"${last}" cannot be a variable's name. ${DOTTED_FIX}`, offset);
  }
  if (isStatic && !wildcard && path.length < 2) {
    cursor.fail('A static import names a class and its member. Write @import static pkg.Class.member.', offset);
  }
  return { kind: 'dotted', offset, path, wildcard, static: isStatic };
}

/** Tells an ES-style clause from a dotted one, without moving. */
export function moduleClauseAhead(cursor: Cursor): 'values' | 'types' | undefined {
  const start = cursor.offset;
  const first = cursor.readWord();
  cursor.skipSpaces();
  const { char, atLineEnd } = cursor;
  const second = cursor.peekWord();
  cursor.offset = start;
  if (atLineEnd) return undefined;
  const opensBindings = char === '{' || char === '*';
  if (first === '') return opensBindings ? 'values' : undefined;
  if (char === ',' || second === 'from') return 'values';
  return first === 'type' && (opensBindings || second !== '') ? 'types' : undefined;
}

/** Reads what follows `@import`. An import of types alone gives nothing. */
export function readImportClause(cursor: Cursor): DottedImport | ModuleImport | undefined {
  cursor.skipSpaces();
  if (isQuote(cursor.char)) return readSpecifier(cursor, []);
  const clause = moduleClauseAhead(cursor);
  if (clause === undefined) return readDottedImport(cursor);
  if (clause === 'values') return readModuleImport(cursor);
  eatKeyword(cursor, 'type');
  readModuleImport(cursor);
  return undefined;
}
