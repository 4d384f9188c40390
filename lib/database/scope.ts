import type { AsyncLocalStorage } from 'node:async_hooks';
import type { ChangeLog } from './change-log.js';
import type { Connection } from './connection.js';
import type { Savepoint } from './savepoint.js';
import type { Source } from './adapters/typeorm/source.js';
import type { Transaction } from './transaction.js';

/** Where a transaction gets a connection: a data source's pool, or a query runner that the app made. */
export interface Target {
  readonly source: Source;
  /** The `data` that subscribers know the connection by, if it has one already. */
  readonly data?: object;
  /** Whether the app's transaction, if it has one open there, commits. */
  commits?(): Promise<boolean>;
  connect(scope: Scope, isHoldingAnother: boolean): Connection;
}

/** Says where database work goes. It follows the work through every `await`, timer and callback. */
export interface Scope {
  /** Without one, each statement commits by itself. */
  readonly transaction?: Transaction;
  /** Set when the transaction is there only for a dry run's sake, and scripts are to act as if there were none. */
  readonly isHidden?: boolean;
  /** Set when the transaction must commit whatever becomes of the app's. */
  readonly isIndependent?: boolean;
  /** The transaction that waits for this work to end. */
  readonly suspended?: Transaction;
  /** The app's open transactions, which take all of a data source's work in place of its pool. */
  readonly joined?: ReadonlyMap<Source, Target>;
  /** The innermost nested transaction on each connection. */
  readonly savepoints?: ReadonlyMap<Target, Savepoint>;
  /** Set in a dry run. */
  readonly changes?: ChangeLog;
  /** Set while a connection sends a statement. The queries of TypeORM's subscribers must not wait for it then. */
  readonly callback?: { readonly connection: Connection; isOver: boolean };
}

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
  const wasUndone = (level: Savepoint | undefined): boolean => !!level && (level.wasUndone || wasUndone(level.parent));
  for (let around: Scope | undefined = scope; around; around = around.transaction?.outer) {
    if ([...(around.savepoints?.values() ?? [])].some(wasUndone)) return false;
  }
  return true;
}
