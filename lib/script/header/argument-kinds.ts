import type { TypeRef } from './header.js';
import { asItLooks } from './syntax/characters.js';
import type { Value } from './syntax/value.js';

interface KindDefinition {
  /** Completes "… must be". */
  expected: string;
  /** Gives `undefined` for a value of another kind. */
  convert(value: Value): unknown;
  /** A list also takes one item alone, and several without braces. */
  list?: true;
}

function text(value: Value): string | undefined {
  return value.kind === 'literal' && typeof value.value === 'string' ? value.value : undefined;
}

/** Something is looked up by it, so an unseen character would make it match nothing. */
function key(value: Value): string | undefined {
  const content = asItLooks(text(value) ?? '');
  return content.trim() === '' ? undefined : content;
}

function number(value: Value): number | undefined {
  return value.kind === 'literal' && typeof value.value === 'number' ? value.value : undefined;
}

function integer(value: Value): number | undefined {
  return Number.isSafeInteger(number(value)) ? number(value) : undefined;
}

function boolean(value: Value): boolean | undefined {
  return value.kind === 'literal' && typeof value.value === 'boolean' ? value.value : undefined;
}

function scalar(value: Value): string | number | undefined {
  return text(value) ?? number(value);
}

function keyOrConstant(value: Value): string | undefined {
  return value.kind === 'constant' ? value.name : key(value);
}

/** Without the name of its enum: `TransactionAttributeType.REQUIRED` is `REQUIRED`. */
function constant(value: Value): string | undefined {
  return keyOrConstant(value)?.split('.').at(-1);
}

/** `.class` may be left out, as TypeScript would. */
function type(value: Value): TypeRef | undefined {
  if (value.kind !== 'class' && value.kind !== 'constant') return undefined;
  return { name: value.name, args: [], array: false, offset: value.offset };
}

function annotation(value: Value): Extract<Value, { kind: 'annotation' }> | undefined {
  return value.kind === 'annotation' ? value : undefined;
}

function listOf<T>(convert: (value: Value) => T | undefined): (value: Value) => T[] | undefined {
  return (value) => {
    const items = (value.kind === 'list' ? value.items : [value]).map(convert);
    return items.every((item) => item !== undefined) ? items : undefined;
  };
}

export const ARGUMENT_KINDS = {
  text: { expected: 'a string in quotes', convert: text },
  key: { expected: 'a non-empty string in quotes', convert: key },
  keys: { expected: 'a non-empty string in quotes, or a list of them', convert: listOf(key), list: true },
  keyOrConstant: { expected: 'a non-empty string in quotes, or a constant', convert: keyOrConstant },
  constant: { expected: 'a constant', convert: constant },
  class: { expected: 'a class, as in Name.class', convert: type },
  classes: { expected: 'a class, as in Name.class, or a list of them', convert: listOf(type), list: true },
  annotations: { expected: 'a list of annotations', convert: listOf(annotation), list: true },
  integer: { expected: 'a whole number', convert: integer },
  boolean: { expected: 'true or false', convert: boolean },
  scalar: { expected: 'a number or a string in quotes', convert: scalar },
  scalars: { expected: 'a list of numbers or of strings in quotes', convert: listOf(scalar), list: true },
} satisfies Record<string, KindDefinition>;

export type ArgumentKind = keyof typeof ARGUMENT_KINDS;

export type ArgumentValue<Kind extends ArgumentKind> = NonNullable<
  ReturnType<(typeof ARGUMENT_KINDS)[Kind]['convert']>
>;
