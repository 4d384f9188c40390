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
export interface HeaderPlace {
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
export function placeIn(header: string): HeaderPlace {
  const place: HeaderPlace = { isProse: false, calls: [], tail: [], previous: '\n' };
  let last: AnnotationDefinition | undefined;
  // The opening stars are the first line's margin.
  for (const { 0: token, 1: quote, 2: closingQuote, index } of `\n${header.slice(1)}`.matchAll(TOKEN)) {
    const call = place.calls.at(-1);
    place.quote = undefined;
    if (token.startsWith('\n')) {
      endLine(place);
      continue;
    }
    if (place.isProse) continue;
    if (token.startsWith('//')) place.isProse = true;
    else if (token.startsWith('@')) beginAnnotation(place, (last = findAnnotation(token.split(/[@.]/).at(-1)!)));
    else if (token === '(' && place.previous.startsWith('@'))
      place.calls.push({ definition: last, given: [], lists: 0 });
    else if (call) readArgument(place, call, token);
    else if (place.host) place.tail.push(token);
    else place.isProse = true;
    if (quote && !closingQuote) place.quote = index;
    place.previous = token;
  }
  return place;
}

function endLine(place: HeaderPlace): void {
  place.isProse = false;
  if (place.calls.length > 0 || (place.host?.declaration === 'required' && place.tail.length === 0)) return;
  Object.assign(place, { host: undefined, tail: [], previous: '\n' });
}

function beginAnnotation(place: HeaderPlace, definition: AnnotationDefinition | undefined): void {
  const outer = place.calls[0]?.definition;
  if (outer?.arguments.some(({ kind }) => kind === 'annotations')) return;
  // Parentheses that are still open were left so by mistake.
  Object.assign(place, { calls: [], tail: [] });
  if (!definition?.qualifies) place.host = definition;
}

function readArgument(place: HeaderPlace, call: Call, token: string): void {
  if (token === ')') place.calls.pop();
  else if (token === '{' || token === '[') call.lists++;
  else if (token === '}' || token === ']') call.lists--;
  else if (token === '=') call.given.push((call.argument = place.previous));
  else if (token === ',' && call.lists === 0) {
    if (call.argument === undefined) call.given.push('value');
    call.argument = undefined;
  }
}
