import { types } from 'node:util';

const NEVER_MEMBERS = new Set(['constructor', '__proto__', '__esModule']);
export const FUNCTION_INTERNALS = new Set(['length', 'name', 'prototype', 'arguments', 'caller']);

export function hasMembers(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

/** Tells `Object.prototype` and `Function.prototype` by shape, because under Jest they come from two realms. */
function isLanguagePrototype(prototype: object): boolean {
  if (typeof prototype === 'function') return !Object.hasOwn(prototype, 'prototype');
  return Object.getPrototypeOf(prototype) === null;
}

function* ownersOf(holder: unknown): Generator<object> {
  if (!hasMembers(holder)) return;
  let owner: object | null = holder;
  do {
    yield owner;
    owner = Object.getPrototypeOf(owner) as object | null;
  } while (owner !== null && !isLanguagePrototype(owner));
}

function isImportable(owner: object, name: string): boolean {
  return !NEVER_MEMBERS.has(name) && !(typeof owner === 'function' && FUNCTION_INTERNALS.has(name));
}

/** Inherited members count, but not what the language gives to every object or function. */
export function hasMember(holder: unknown, name: string): boolean {
  return [...ownersOf(holder)].some((owner) => Object.hasOwn(owner, name) && isImportable(owner, name));
}

export function memberNames(holder: unknown): string[] {
  const names = [...ownersOf(holder)].flatMap((owner) =>
    Object.getOwnPropertyNames(owner).filter((name) => isImportable(owner, name)),
  );
  return [...new Set(names)];
}

export function memberOf(holder: unknown, name: string): unknown {
  return (holder as Record<string, unknown>)[name];
}

/** A statically imported method is called bare, yet may use `this`. Classes must keep their identity. */
export function keepReceiver(holder: unknown, name: string, value: unknown): unknown {
  if (typeof value !== 'function' || /^\p{Lu}/u.test(name)) return value;
  return new Proxy(value, { apply: (method, _receiver, args) => Reflect.apply(method, holder, args) });
}

const namespaces = new WeakMap<object, object>();

/** Presents CommonJS exports as an ES module, the way TypeScript's `esModuleInterop` does. */
export function toNamespace(exported: unknown): object {
  if (!hasMembers(exported)) return { default: exported };
  if (types.isModuleNamespaceObject(exported)) return exported;
  let namespace = namespaces.get(exported);
  if (namespace) return namespace;
  namespace = Object.create(null) as object;
  const hasOwnDefault = Boolean(memberOf(exported, '__esModule')) && hasMember(exported, 'default');
  if (!hasOwnDefault) Object.defineProperty(namespace, 'default', { value: exported, enumerable: true });
  for (const name of memberNames(exported)) {
    if (name in namespace) continue;
    // Getters, because reading an export can load more code or print a deprecation warning.
    Object.defineProperty(namespace, name, { get: () => memberOf(exported, name), enumerable: true });
  }
  namespaces.set(exported, namespace);
  return namespace;
}
