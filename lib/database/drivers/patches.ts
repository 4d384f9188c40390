import { override } from '../../common/override.js';
import { bound, currentDryRun, outsideDryRuns, type Call } from './context.js';
import { closingRefusal, missingMember } from './refusals.js';

export type Class = { prototype: object };

const restores: (() => void)[] = [];
let patched = new WeakMap<object, Set<string>>();

/** Wraps a method once, on the prototype that defines it. `send` is the original, bound to the object. */
export function patch<T>(
  client: string,
  prototype: object,
  name: string,
  wrapper: (self: T, args: unknown[], send: Call) => unknown,
): void {
  let owner = prototype as Record<string, Call> | null;
  while (owner && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner) as typeof owner;
  if (!owner) throw missingMember(client, `${prototype.constructor.name}.${name}`);
  if (!isFirst(owner, name)) return;
  const original = owner[name]!;
  restores.push(
    override(owner, name, function (this: T, ...args) {
      return wrapper(this, args, (...given) => original.apply(this, given));
    }),
  );
}

export function undoPatches(): void {
  for (const undo of restores.splice(0).reverse()) undo();
  patched = new WeakMap();
}

/** For a method that connects, or hands a connection to whoever waits. Only its callback stays in the dry run. */
export function patchShared(client: string, prototype: object, name: string): void {
  patch(client, prototype, name, (_, args, send) => {
    const given = args.map(bound);
    return outsideDryRuns(() => send(...given));
  });
}

/** A dry run may end only a pool that it made. A constructor cannot be wrapped, but it assigns `field`. */
export function patchPoolEnd(client: string, prototype: object, field: string, fail: (error: Error) => unknown): void {
  if (!isFirst(prototype, field)) return;
  function set(this: object, value: unknown): void {
    Object.defineProperty(this, field, { value, configurable: true, enumerable: true, writable: true });
    makers.set(this, currentDryRun());
  }
  Object.defineProperty(prototype, field, { set, configurable: true });
  restores.push(() => Reflect.deleteProperty(prototype, field));
  patch<object>(client, prototype, 'end', (pool, [callback], send) => {
    const dryRun = currentDryRun();
    if (!dryRun || makers.get(pool) === dryRun) return send(bound(callback));
    const error = closingRefusal(`end a ${client} pool`);
    return typeof callback === 'function' ? process.nextTick(callback, error) : fail(error);
  });
}

const makers = new WeakMap<object, object | undefined>();

function isFirst(owner: object, name: string): boolean {
  const names = patched.get(owner) ?? new Set();
  if (names.has(name)) return false;
  patched.set(owner, names.add(name));
  return true;
}
