import { AsyncLocalStorage } from 'node:async_hooks';
import { InvalidOptionsError, TransactionError } from '../common/errors.js';
import { BegunTransactions } from './begun-transactions.js';
import type { DatabaseAdapter } from './database-adapter.js';
import { guardDrivers } from './drivers/copies.js';
import { wasLogged } from './errors.js';
import type { QueryLog, QueryLogStorage } from './query-log.js';
import { NO_SCOPE, type Scope, type ScopeStorage, type Target } from './scope.js';
import type { Walk } from './walk.js';

/** One app's transactions. Until a run needs one, no data source is patched and no `await` is slowed. */
export class Transactions {
  readonly storage: ScopeStorage = new AsyncLocalStorage();
  private readonly queryLogs: QueryLogStorage = new AsyncLocalStorage();
  /** The pool of each database, once the adapters are attached. */
  private pools: Target[] | undefined = undefined;
  private dryRunGuards: Promise<() => void>[] | undefined = undefined;

  constructor(private readonly adapters: DatabaseAdapter[]) {}

  /** The scope that the calling code is in. */
  get current(): Scope | undefined {
    return this.pools === undefined ? undefined : this.storage.getStore();
  }

  /** The database clients whose writes a transaction can undo. */
  get coverage(): string[] {
    return this.adapters.flatMap(({ coverage }) => coverage ?? []);
  }

  run<T>(scope: Scope, work: () => T): T {
    this.attach();
    // Node restores nothing when the store stays the same, and `work` may enter another.
    return this.storage.run(scope === this.storage.getStore() ? { ...scope } : scope, work);
  }

  async prepareDryRun(): Promise<void> {
    const { storage, adapters } = this;
    await Promise.all(
      (this.dryRunGuards ??= [
        Promise.resolve(guardDrivers(storage)),
        ...adapters.map((each) => each.guardDryRuns(storage)),
      ]),
    );
  }

  /** Undefined when no adapter can page through `source`. */
  walk(source: unknown, where: object | undefined): Walk | undefined {
    return this.firstOf((adapter) => adapter.walk(source, where));
  }

  /** Sends the statements of `work` to `log`, or to none. */
  logging<T>(log: QueryLog | undefined, work: () => T): T {
    if (log) this.attach();
    return this.queryLogs.getStore() === log ? work() : this.queryLogs.run(log, work);
  }

  /** The scope that a run is to start from, and what it joins there, for the run option `transaction`. */
  resolveOption(option: unknown, scope: Scope): [start: Scope, joined?: Scope['joined']] {
    this.attach();
    const found = this.firstOf((adapter) => adapter.resolveTransaction(option));
    if (!found) throw badOption('has no transaction open. Give the manager that dataSource.transaction() passes');
    if ('ofRun' in found) {
      const own = found.ofRun.transaction!;
      if (!scope.transaction) return [found.ofRun];
      if (scope.transaction === own || scope.transaction.isInside(own))
        return [{ ...scope, partOf: found.ofRun.partOf }];
      throw badOption("belongs to another run's transaction. Leave it out");
    }
    if (!found.ofApp) throw badOption('belongs to no data source that is a singleton provider of the app');
    return [scope, new Map(scope.joined).set(found.ofApp.source, found.ofApp)];
  }

  /**
   * The transactions that a transaction library has open around the calling code. A dry run joins them, and so sees what
   * a real run would. A real one joins only SQLite's, which leaves it no other connection.
   */
  ambientTransactions(isDry: boolean): Scope['joined'] {
    const isJoined = ({ source }: Target): boolean =>
      isDry ? source.dialect !== undefined : source.dialect === 'sqlite';
    if (!this.attach().some(isJoined)) return undefined;
    const open = this.adapters.flatMap((adapter) => adapter.ambientTransactions()).filter(isJoined);
    return open.length === 0 ? undefined : new Map(open.map((target) => [target.source, target]));
  }

  /** Does `work` so that `appCommits` knows of the transactions that it begins. */
  watch<T>(work: () => T): T {
    return this.run({ begun: new BegunTransactions(), ...this.current }, work);
  }

  /** Whether the app's transactions around the calling code commit. Undefined when none is known. */
  appCommits(): Promise<boolean> | undefined {
    const open = this.current?.begun?.outcomes() ?? [];
    for (const adapter of this.adapters.filter((each) => each.hasAmbientTransaction())) {
      this.attach();
      open.push(...adapter.ambientTransactions().map(async (target) => target.commits?.() ?? true));
    }
    if (open.length === 0) return undefined;
    return Promise.all(open).then((all) => !all.includes(false));
  }

  /** Does `work` outside the transaction, the dry run and the query log of the calling code. */
  outside<T>(work: () => T): T {
    const unlogged = (): T => this.logging(undefined, work);
    return this.current ? this.storage.run(undefined, unlogged) : unlogged();
  }

  /** Gives an unhandled error to the run in whose transaction it arose. False when there is none. */
  handleStrayError(error: unknown): boolean {
    const transaction = this.current?.transaction;
    if (!transaction?.isOver || !wasLogged(error)) transaction?.owner.handleStrayError(error);
    return transaction !== undefined;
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
    const pools = this.pools ?? [];
    const sqlites = pools.filter(({ source }) => source.dialect === 'sqlite');
    const sqlite = sqlites.find(
      (pool) => sqlites.length === pools.length || transaction.knownSavepointOn(scope.joined?.get(pool.source) ?? pool),
    )?.source;
    if (!sqlite) return { suspended: transaction };
    throw new TransactionError(
      `Script "${script}" would suspend its caller's transaction, which SQLite cannot do: the data source ` +
        `"${sqlite.name}" has one connection. Let the script join the transaction, or call it outside of one.`,
    );
  }

  close(): void {
    for (const adapter of this.adapters) adapter.detach();
    for (const guard of this.dryRunGuards ?? []) guard.then((undo) => undo()).catch(() => {});
    this.pools = this.dryRunGuards = undefined;
    this.storage.disable();
    this.queryLogs.disable();
  }

  private firstOf<T>(ask: (adapter: DatabaseAdapter) => T | undefined): T | undefined {
    return this.adapters.reduce<T | undefined>((found, adapter) => found ?? ask(adapter), undefined);
  }

  private attach(): Target[] {
    return (this.pools ??= this.adapters.flatMap((adapter) => adapter.attach(this.storage, this.queryLogs)));
  }
}

function badOption(why: string): InvalidOptionsError {
  return new InvalidOptionsError(`What was given as the run option "transaction" ${why}.`);
}
