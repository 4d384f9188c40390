import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataSource } from 'typeorm';
import { TransactionError } from '../problems/errors.js';
import type { QueryLog, QueryLogStorage } from './query-log.js';
import { NO_SCOPE, type Scope, type ScopeStorage } from './scope.js';
import { Source } from './source.js';
import { DIALECTS } from './sql/dialect.js';
import { guardStrangers } from './strangers.js';

/** One app's transactions. Until a run needs one, no data source is patched and no `await` is slowed. */
export class Transactions {
  readonly storage: ScopeStorage = new AsyncLocalStorage();
  private readonly queryLogs: QueryLogStorage = new AsyncLocalStorage();
  private sources: Source[] | undefined = undefined;
  private strangers: Promise<() => void> | undefined = undefined;

  constructor(private readonly dataSources: () => ReadonlyMap<string, DataSource>) {}

  /** The scope that the calling code is in. */
  get current(): Scope | undefined {
    return this.sources === undefined ? undefined : this.storage.getStore();
  }

  /** The database clients whose writes a transaction can undo. */
  get coverage(): string[] {
    return [...this.dataSources().values()].some(({ options }) => DIALECTS.has(options.type)) ? ['typeorm'] : [];
  }

  run<T>(scope: Scope, work: () => T): T {
    this.patch();
    // Node restores nothing when the store stays the same, and `work` may enter another.
    return this.storage.run(scope === this.storage.getStore() ? { ...scope } : scope, work);
  }

  async prepareDryRun(): Promise<void> {
    await (this.strangers ??= guardStrangers(new Set(this.dataSources().values()), this.storage));
  }

  /** Sends the statements of `work` to `log`, or to none. */
  logging<T>(log: QueryLog | undefined, work: () => T): T {
    if (log) this.patch();
    return this.queryLogs.getStore() === log ? work() : this.queryLogs.run(log, work);
  }

  /** `scope` with the savepoints that the calling code has opened in it. */
  refine(scope: Scope): Scope {
    const { current } = this;
    return current?.transaction && current.transaction === scope.transaction
      ? { ...scope, savepoints: current.savepoints }
      : scope;
  }

  /** The scope for work that stays out of the transaction of `scope`. Nothing stays out of a dry run's. */
  suspend(scope: Scope, script: string): Scope {
    const { transaction, changes } = scope;
    if (changes) return { ...scope, isHidden: true };
    if (!transaction) return scope;
    if (transaction.isOver) return NO_SCOPE;
    const sources = this.sources ?? [];
    const hasOnlySqlite = sources.every(({ gate }) => gate);
    const sqlite = sources.find((source) => source.gate && (hasOnlySqlite || transaction.knownLevelOn(source)));
    if (!sqlite) return { suspended: transaction };
    throw new TransactionError(
      `Script "${script}" would suspend its caller's transaction, which SQLite cannot do: the data source ` +
        `"${sqlite.name}" has one connection. Let the script join the transaction, or call it outside of one.`,
    );
  }

  close(): void {
    for (const source of this.sources ?? []) source.restore();
    void this.strangers?.then(
      (undo) => undo(),
      () => {},
    );
    this.sources = this.strangers = undefined;
    this.storage.disable();
    this.queryLogs.disable();
  }

  private patch(): void {
    this.sources ??= [...this.dataSources()].map(
      ([name, source]) => new Source(name, source, this.storage, this.queryLogs),
    );
  }
}
