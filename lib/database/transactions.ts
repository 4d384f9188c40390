import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataSource, QueryRunner } from 'typeorm';
import { InvalidOptionsError, TransactionError } from '../common/errors.js';
import { isOpen, runnerOf, runnersOfHosts } from './adapters/typeorm/app-transactions.js';
import { deferCommitHooks } from './adapters/typeorm/commit-hooks.js';
import { participantOf } from './adapters/typeorm/joined-runner.js';
import type { QueryLog, QueryLogStorage } from './query-log.js';
import { NO_SCOPE, type Scope, type ScopeStorage, type Target } from './scope.js';
import { Source } from './adapters/typeorm/source.js';
import { DIALECTS } from './sql/dialect.js';
import { guardUnmanagedDataSources } from './adapters/typeorm/unmanaged-data-sources.js';

/** One app's transactions. Until a run needs one, no data source is patched and no `await` is slowed. */
export class Transactions {
  readonly storage: ScopeStorage = new AsyncLocalStorage();
  private readonly queryLogs: QueryLogStorage = new AsyncLocalStorage();
  private sources: Source[] | undefined = undefined;
  private hookUndoings: (() => void)[] = [];
  private strangers: Promise<() => void> | undefined = undefined;

  constructor(
    private readonly dataSources: () => ReadonlyMap<string, DataSource>,
    private readonly transactionHosts: () => unknown[],
  ) {}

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
    await (this.strangers ??= guardUnmanagedDataSources(new Set(this.dataSources().values()), this.storage));
  }

  /** Sends the statements of `work` to `log`, or to none. */
  logging<T>(log: QueryLog | undefined, work: () => T): T {
    if (log) this.patch();
    return this.queryLogs.getStore() === log ? work() : this.queryLogs.run(log, work);
  }

  /** The scope that a run is to start from, and what it joins there, for the run option `transaction`. */
  resolveOption(option: unknown, scope: Scope): [start: Scope, joined?: Scope['joined']] {
    const runner = runnerOf(option);
    const participant = participantOf(runner);
    if (participant?.transaction.state === 'active') {
      const own = participant.transaction;
      if (!scope.transaction) return [participant.innerScope];
      if (scope.transaction === own || scope.transaction.isInside(own)) return [scope];
      throw badOption("belongs to another run's transaction. Leave it out");
    }
    if (!isOpen(runner))
      throw badOption('has no transaction open. Give the manager that dataSource.transaction() passes');
    const source = this.sourceOf(runner);
    if (!source || participant) throw badOption('belongs to no data source that is a singleton provider of the app');
    source.targetIn(scope);
    return [scope, new Map(scope.joined).set(source, source.guard.appRunnerFor(runner))];
  }

  /**
   * The transactions that a transaction library has open around the calling code. A dry run joins them, and so sees what
   * a real run would. A real one joins only SQLite's, which leaves it no other connection.
   */
  librariesTransactions(isDry: boolean): Scope['joined'] {
    const sources = this.patch().filter(({ dialect, gate }) => (isDry ? dialect : gate));
    if (sources.length === 0) return undefined;
    const managers = sources.map(({ dataSource }) => dataSource.manager.queryRunner);
    let joined: Map<Source, Target> | undefined;
    for (const runner of [...managers, ...runnersOfHosts(this.transactionHosts())].filter(isOpen)) {
      const source = participantOf(runner) ? undefined : this.sourceOf(runner);
      if (source && sources.includes(source)) (joined ??= new Map()).set(source, source.guard.appRunnerFor(runner));
    }
    return joined;
  }

  /** Does `work` outside the transaction, the dry run and the query log of the calling code. */
  outside<T>(work: () => T): T {
    const unlogged = (): T => this.logging(undefined, work);
    return this.current ? this.storage.run(undefined, unlogged) : unlogged();
  }

  /** Gives an unhandled error to the run in whose transaction it arose. False when there is none. */
  charge(error: unknown): boolean {
    const owner = this.current?.transaction?.owner;
    owner?.charge(error);
    return owner !== undefined;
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
    const sqlite = sources.find(
      (source) => source.gate && (hasOnlySqlite || transaction.knownSavepointOn(source.targetIn(scope))),
    );
    if (!sqlite) return { suspended: transaction };
    throw new TransactionError(
      `Script "${script}" would suspend its caller's transaction, which SQLite cannot do: the data source ` +
        `"${sqlite.name}" has one connection. Let the script join the transaction, or call it outside of one.`,
    );
  }

  close(): void {
    for (const source of this.sources?.reverse() ?? []) source.restore();
    for (const undo of this.hookUndoings.splice(0)) undo();
    void this.strangers?.then(
      (undo) => undo(),
      () => {},
    );
    this.sources = this.strangers = undefined;
    this.storage.disable();
    this.queryLogs.disable();
  }

  private sourceOf(runner: QueryRunner): Source | undefined {
    return this.patch().find(({ dataSource }) => dataSource.driver === Reflect.get(runner, 'driver'));
  }

  private patch(): Source[] {
    if (this.sources) return this.sources;
    const { storage, queryLogs } = this;
    const sources = [...this.dataSources()].map(([name, source]) => new Source(name, source, storage, queryLogs));
    for (const source of sources) source.patch();
    this.hookUndoings = deferCommitHooks(storage);
    return (this.sources = sources);
  }
}

function badOption(why: string): InvalidOptionsError {
  return new InvalidOptionsError(`What was given as the run option "transaction" ${why}.`);
}
