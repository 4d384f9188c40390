import type { QueryLogStorage } from './query-log.js';
import type { Scope, ScopeStorage, Target } from './scope.js';
import type { Walk } from './walk.js';

/** All that transactions, dry runs and `$RUN.each` need of one database client, such as TypeORM. */
export interface DatabaseAdapter {
  /** Its name in a dry run's coverage. Undefined when the app has no database that it covers. */
  readonly coverage: string | undefined;
  /** Makes the client's calls follow the scope in `storage`. Gives the pool of each of its databases. */
  attach(storage: ScopeStorage, queryLogs: QueryLogStorage): Target[];
  detach(): void;
  /** Has dry runs refuse the client's writes that they could not roll back. Resolves with the way to undo that. */
  guardDryRuns(storage: ScopeStorage): Promise<() => void>;
  /** What the run option `transaction` stands for. Undefined unless it is an open transaction of this client's. */
  resolveTransaction(option: unknown): { ofRun: Scope } | { ofApp: Target | undefined } | undefined;
  /** Whether `ambientTransactions` would find any. It needs no `attach`. */
  hasAmbientTransaction(): boolean;
  /** The transactions that a transaction library has open around the calling code. */
  ambientTransactions(): Target[];
  /** Undefined when `source` is nothing that this client can page through. */
  walk(source: unknown, where: object | undefined): Walk | undefined;
}
