import { findAnnotation } from '../../../script/header/annotation-table.js';
import type { AnnotationDefinition } from '../../../script/header/annotation.js';

/** An annotation whose parentheses are open. */
export interface Call {
  definition: AnnotationDefinition | undefined;
  /** The argument whose `=` has been written. */
  argument?: string;
  given: string[];
  lists: number;
}

/** What a header says up to some point in it. */
export interface HeaderPosition {
  isProse: boolean;
  /** The annotation that is being written, and not its qualifier. */
  host?: AnnotationDefinition;
  calls: Call[];
  /** The tokens behind the host and its arguments. */
  tail: string[];
  previous: string;
  /** Where the string starts that is still open. */
  quote?: number;
}

const TOKEN = /\n[ \t*]*|\/\/.*|(["'])(?:\\.|(?!\1).)*(\1)?|@[\w.]*|[\p{ID_Continue}$]+|\S/gu;

/** Follows the header's grammar loosely, since the real parser gives up on a half-typed annotation. */
export function positionIn(header: string): HeaderPosition {
  const position: HeaderPosition = { isProse: false, calls: [], tail: [], previous: '\n' };
  let last: AnnotationDefinition | undefined;
  // The opening stars are the first line's margin.
  for (const { 0: token, 1: quote, 2: closingQuote, index } of `\n${header.slice(1)}`.matchAll(TOKEN)) {
    const call = position.calls.at(-1);
    position.quote = undefined;
    if (token.startsWith('\n')) {
      endLine(position);
      continue;
    }
    if (position.isProse) continue;
    if (token.startsWith('//')) position.isProse = true;
    else if (token.startsWith('@')) beginAnnotation(position, (last = findAnnotation(token.split(/[@.]/).at(-1)!)));
    else if (token === '(' && position.previous.startsWith('@'))
      position.calls.push({ definition: last, given: [], lists: 0 });
    else if (call) readArgument(position, call, token);
    else if (position.host) position.tail.push(token);
    else position.isProse = true;
    if (quote && !closingQuote) position.quote = index;
    position.previous = token;
  }
  return position;
}

function endLine(position: HeaderPosition): void {
  position.isProse = false;
  if (position.calls.length > 0 || (position.host?.declaration === 'required' && position.tail.length === 0)) return;
  Object.assign(position, { host: undefined, tail: [], previous: '\n' });
}

function beginAnnotation(position: HeaderPosition, definition: AnnotationDefinition | undefined): void {
  const outer = position.calls[0]?.definition;
  if (outer?.arguments.some(({ kind }) => kind === 'annotations')) return;
  // Parentheses that are still open were left so by mistake.
  Object.assign(position, { calls: [], tail: [] });
  if (!definition?.qualifies) position.host = definition;
}

function readArgument(position: HeaderPosition, call: Call, token: string): void {
  if (token === ')') position.calls.pop();
  else if (token === '{' || token === '[') call.lists++;
  else if (token === '}' || token === ']') call.lists--;
  else if (token === '=') call.given.push((call.argument = position.previous));
  else if (token === ',' && call.lists === 0) {
    if (call.argument === undefined) call.given.push('value');
    call.argument = undefined;
  }
}
