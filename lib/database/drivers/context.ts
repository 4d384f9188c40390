import type { Connection } from '../connection.js';
import type { TransactionOwner } from '../errors.js';
import type { Scope, ScopeStorage } from '../scope.js';

export type Call = (...args: unknown[]) => unknown;

type DryScopes = [ScopeStorage, Scope | undefined][];

/** One for each open app that has had a dry run. They share the drivers, and so the guards. */
export const storages = new Set<ScopeStorage>();
/** The connections of the module's own store. */
export const exemptConnections = new WeakSet<object>();
/** Those whose session a dry run has changed. A refusal may skip the clean-up, so their pool closes them. */
export const dirtyConnections = new WeakSet<object>();
const holders = new WeakMap<object, Connection>();

function dryScopes(): DryScopes {
  const found: DryScopes = [];
  for (const storage of storages) if (storage.getStore()?.changes) found.push([storage, storage.getStore()]);
  return found;
}

function enter<T>([first, ...rest]: DryScopes, work: () => T): T {
  return first ? first[0].run(first[1], () => enter(rest, work)) : work();
}

/** Stands for the dry run that the calling code is in, also after its end. */
export function currentDryRun(): object | undefined {
  return dryScopes()[0]?.[1]?.changes;
}

export function currentOwner(): TransactionOwner | undefined {
  return dryScopes()[0]?.[1]?.transaction?.owner;
}

/** Whether the calling code is in a dry run that could not undo what it now sends on the driver's `connection`. */
export function isForeign(connection: object): boolean {
  const scopes = dryScopes();
  for (const [, scope] of scopes) {
    const callback = scope?.callback;
    if (callback?.connection.raw !== connection || callback.isOver) continue;
    holders.set(connection, callback.connection);
    return false;
  }
  return scopes.length > 0 && !exemptConnections.has(connection);
}

/** The dry run's transaction that is open on the driver's `connection`. */
export function holderOf(connection: object): Connection | undefined {
  const holder = holders.get(connection);
  return holder?.hasEnded ? undefined : holder;
}

/** For work that serves other callers too: a pool's sockets, hooks and waiting line would inherit the dry run. */
export function outsideDryRuns<T>(work: () => T): T {
  const left: DryScopes = dryScopes().map(([storage]) => [storage, undefined]);
  return enter(left, work);
}

/** Drivers call back in the context of a socket, or of another caller. This is dry exactly if its caller is now. */
export function bound<T>(callback: T): T {
  if (typeof callback !== 'function') return callback;
  const scopes = dryScopes();
  return function (this: unknown, ...args: unknown[]) {
    return outsideDryRuns(() => enter(scopes, () => (callback as Call).apply(this, args)));
  } as T;
}
