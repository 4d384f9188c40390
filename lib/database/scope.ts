import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Savepoint } from './savepoint.js';
import type { Scope, Transaction } from './transaction.js';

export type { Scope, Target } from './transaction.js';

export type ScopeStorage = AsyncLocalStorage<Scope | undefined>;

export const NO_SCOPE: Scope = {};

/** Work that outlives a commit goes on in what surrounded the transaction. */
export function liveScope(scope: Scope): Scope {
  return scope.transaction?.state === 'committed' ? liveScope(scope.transaction.outer ?? NO_SCOPE) : scope;
}

/** The transactions that wait for the work in `scope`, innermost first. */
export function suspendedIn({ suspended }: Scope): Transaction[] {
  return suspended && !suspended.isOver ? [suspended, ...suspendedIn(suspended.scope)] : [];
}

/** Whether what is written in `scope` now is committed in the end. */
export async function isKept(scope: Scope): Promise<boolean> {
  if (scope.transaction && !(await scope.transaction.isKept())) return false;
  const wasUndone = (savepoint: Savepoint | undefined): boolean =>
    !!savepoint && (savepoint.wasUndone || wasUndone(savepoint.parent));
  for (let around: Scope | undefined = scope; around; around = around.transaction?.outer) {
    if ([...(around.savepoints?.values() ?? [])].some(wasUndone)) return false;
  }
  return true;
}
