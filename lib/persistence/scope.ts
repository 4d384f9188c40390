import type { AsyncLocalStorage } from 'node:async_hooks';
import type { ChangeLog } from './change-log.js';
import type { Connection } from './connection.js';
import type { Level } from './level.js';
import type { Source } from './source.js';
import type { Transaction } from './transaction.js';

/** Says where database work goes. It follows the work through every `await`, timer and callback. */
export interface Scope {
  /** Without one, each statement commits by itself. */
  readonly transaction?: Transaction;
  /** Set when the transaction is there only for a dry run's sake, and scripts are to act as if there were none. */
  readonly isHidden?: boolean;
  /** The transaction that waits for this work to end. */
  readonly suspended?: Transaction;
  /** The innermost nested transaction on each data source. */
  readonly savepoints?: ReadonlyMap<Source, Level>;
  /** Set in a dry run. */
  readonly changes?: ChangeLog;
  /** Set while a connection calls TypeORM's subscribers, whose own queries must not wait for it. */
  readonly callback?: { readonly connection: Connection; isOver: boolean };
}

export type ScopeStorage = AsyncLocalStorage<Scope | undefined>;

export const NO_SCOPE: Scope = {};

/** Work that outlives a commit goes on in what surrounded the transaction. */
export function liveScope(scope: Scope): Scope {
  return scope.transaction?.state === 'committed' ? liveScope(scope.transaction.outer ?? NO_SCOPE) : scope;
}
