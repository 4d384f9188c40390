import type { DataSource, EntityManager, QueryRunner, ReplicationMode } from 'typeorm';
import { TransactionError } from '../problems/errors.js';
import { directRunner, joinedRunner } from './joined-runner.js';
import { override } from './override.js';
import { connectInTime } from './pool-wait.js';
import { logQueries, type QueryLogStorage } from './query-log.js';
import { liveScope, NO_SCOPE, type Scope, type ScopeStorage } from './scope.js';
import { DIALECTS, type Dialect } from './sql/dialect.js';
import { SqliteGate } from './sqlite-gate.js';
import type { Transaction } from './transaction.js';

type RunnerClass = new (driver: DataSource['driver'], mode: ReplicationMode) => QueryRunner;
type Call = (...args: unknown[]) => Promise<unknown>;

const SHARED_CALLS = ['query', 'startTransaction', 'commitTransaction', 'rollbackTransaction'] as const;

/** One of the app's data sources, patched so that the query runners it hands out follow the scope. */
export class Source {
  readonly dialect: Dialect | undefined;
  readonly gate: SqliteGate | undefined;
  /** On SQLite, the runner of the last transaction that ended cleanly. It has the prepared statements. */
  spareRunner: QueryRunner | undefined;
  private readonly createOriginal: DataSource['createQueryRunner'];
  private readonly undoings: (() => void)[] = [];
  private runnerClass: RunnerClass | undefined;
  private sharedRunner: QueryRunner | undefined;

  constructor(
    readonly name: string,
    readonly dataSource: DataSource,
    readonly storage: ScopeStorage,
    private readonly queryLogs: QueryLogStorage,
  ) {
    const { manager, options } = dataSource;
    this.dialect = DIALECTS.get(options.type);
    this.createOriginal = dataSource.createQueryRunner.bind(dataSource);
    const transact = manager.transaction.bind(manager) as Call;
    this.undoings.push(
      override(dataSource, 'createQueryRunner', (mode) =>
        this.logged(this.runnerFor(storage.getStore() ?? NO_SCOPE, mode)),
      ),
      override(manager, 'transaction', ((...args: unknown[]) =>
        this.contain(() => transact(...args))) as EntityManager['transaction']),
    );
    if (options.type === 'mongodb') this.guardMongo();
    if (this.dialect !== 'sqlite') return;
    this.gate = new SqliteGate(name, dataSource);
    this.guardSharedRunner();
  }

  runnerFor(given: Scope, mode?: ReplicationMode): QueryRunner {
    const { callback } = given;
    if (callback?.connection.source === this && !callback.isOver && !callback.connection.hasEnded) {
      return directRunner(this, callback.connection.runner);
    }
    const scope = liveScope(given);
    if (scope.transaction) {
      if (!this.dialect) throw this.unsupported();
      return joinedRunner(this, scope, scope.transaction);
    }
    const runner = this.createOriginal(mode);
    if (this.gate) this.guardSharedRunner();
    else if (scope.suspended?.holdsConnection) connectInTime(runner, this.name);
    return runner;
  }

  /** A runner for a transaction to own. On SQLite it is not the app's, whose state must stay the app's. */
  ownRunner(): QueryRunner {
    if (!this.gate) return this.createOriginal('master');
    this.guardSharedRunner();
    const runner = this.spareRunner ?? this.blankRunner();
    this.spareRunner = undefined;
    return runner;
  }

  /** A runner of the driver's class, with a manager and no connection. */
  blankRunner(): QueryRunner {
    const { driver } = this.dataSource;
    this.runnerClass ??= driver.createQueryRunner('master').constructor as RunnerClass;
    const runner = new this.runnerClass(driver, 'master');
    this.dataSource.createEntityManager(runner);
    return runner;
  }

  /** Keeps the savepoint that `work` enters from the code that called it. */
  contain<T>(work: () => T): T {
    const scope = this.storage.getStore();
    // A copy, because Node restores nothing when the store stays the same.
    return scope?.transaction ? this.storage.run({ ...scope }, work) : work();
  }

  restore(): void {
    for (const undo of this.undoings.splice(0).reverse()) undo();
  }

  logged(runner: QueryRunner): QueryRunner {
    if (this.queryLogs.getStore() && this.dialect && runner !== this.sharedRunner)
      logQueries(runner, this.name, this.queryLogs);
    return runner;
  }

  private get ambient(): Scope {
    return liveScope(this.storage.getStore() ?? NO_SCOPE);
  }

  /** The app may have held on to SQLite's one runner since before the patch, so the runner itself is guarded. */
  private guardSharedRunner(): void {
    const shared = this.dataSource.driver.createQueryRunner('master');
    if (shared === this.sharedRunner) return;
    this.sharedRunner = shared;
    this.spareRunner = undefined;
    const standIns = new WeakMap<Transaction, QueryRunner>();
    for (const name of SHARED_CALLS) {
      const original = shared[name].bind(shared) as Call;
      const guarded: Call = (...args) => {
        const scope = this.ambient;
        const { transaction } = scope;
        if (!transaction) return this.gate!.admit(() => original(...args));
        if (!standIns.has(transaction)) standIns.set(transaction, joinedRunner(this, scope, transaction));
        return (standIns.get(transaction)![name] as Call)(...args);
      };
      this.undoings.push(override(shared, name, guarded as never));
    }
    this.undoings.push(logQueries(shared, this.name, this.queryLogs));
  }

  /** MongoDB's manager never asks for a runner. It reads the driver's. */
  private guardMongo(): void {
    const driver = this.dataSource.driver as { queryRunner?: unknown };
    let value = driver.queryRunner;
    const get = (): unknown => {
      if (this.ambient.transaction) throw this.unsupported();
      return value;
    };
    const set = (runner: unknown): void => void (value = runner);
    Object.defineProperty(driver, 'queryRunner', { get, set, configurable: true });
    this.undoings.push(() => Object.defineProperty(driver, 'queryRunner', { value, writable: true }));
  }

  private unsupported(): TransactionError {
    return new TransactionError(
      `The data source "${this.name}" uses the ${this.dataSource.options.type} driver, and scripts' transactions and ` +
        `dry runs cover only ${[...DIALECTS.keys()].join(', ')}. Use it outside a transaction, and skip it in a dry run.`,
    );
  }
}
