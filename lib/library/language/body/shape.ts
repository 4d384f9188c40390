import type { CompletionItem } from '../answers.js';
import type { EntityField, Injectable } from '../catalogue.js';

/** As much of a value's type as completion needs. */
export interface Shape extends Injectable {
  /** A repository's. */
  entity?: string;
  /** Those of an embedded group of columns. */
  fields?: EntityField[];
  isList?: boolean;
  isPromised?: boolean;
}

/** What an argument holds: the options of `find`, an entity's fields, or the name of an entity or a script. */
export type ArgumentRole = 'options' | 'fields' | 'entity' | 'script' | 'other';

/** A variable or a member. */
export interface Described {
  item: CompletionItem;
  /** Its value, or for a method its result. */
  shape?: Shape;
  takes?: ArgumentRole[];
}

/** From a line such as `progress(done, total?)` or `id: string`. */
export function describe(signature: string, documentation?: string): Described {
  const [, label = '', separator, rest = ''] = /^([\w$]+)(: |\()?(.*)$/.exec(signature)!;
  const item: CompletionItem =
    separator === '('
      ? { label, kind: 'method', detail: `(${rest}`, documentation }
      : { label, kind: 'property', detail: rest, documentation };
  return { item };
}

export function describeAll(table: Record<string, string>): Described[] {
  return Object.entries(table).map(([signature, documentation]) => describe(signature, documentation));
}
