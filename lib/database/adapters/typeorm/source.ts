import type { DataSource, EntityManager, QueryRunner, ReplicationMode } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { unknownRelease } from '../../../common/unknown-release.js';
import type { Connection } from '../../connection.js';
import { directRunner, joinedRunner } from './joined-runner.js';
import { override } from '../../../common/override.js';
import { OwnConnection } from './own-connection.js';
import { connectInTime } from './pool-wait.js';
import { guardQueryCache } from './query-cache.js';
import { logQueries, type QueryLogStorage } from '../../query-log.js';
import { RunnerGuard } from './runner-guard.js';
import { liveScope, NO_SCOPE, type Scope, type ScopeStorage, type Target } from '../../scope.js';
import { DIALECTS, type Dialect } from '../../sql/dialect.js';
import { SqliteGate } from './sqlite-gate.js';

type RunnerClass = new (driver: DataSource['driver'], mode: ReplicationMode) => QueryRunner;

/** One of the app's data sources, patched so that its query runners follow the scope. */
export class Source implements Target {
  readonly source = this;
  readonly dialect: Dialect | undefined;
  readonly gate: SqliteGate | undefined;
  readonly guard = new RunnerGuard(this);
  /** On SQLite, the runner of the last transaction that ended cleanly. It has the prepared statements. */
  spareRunner: QueryRunner | undefined;
  /** Whether any run has used a query runner of the app's. */
  hasLentRunner = false;
  private readonly createOriginal: DataSource['createQueryRunner'];
  private readonly undoings: (() => void)[] = [];
  private readonly ownRunners = new WeakSet<QueryRunner>();
  private runnerClass: RunnerClass | undefined;
  private sharedRunner: QueryRunner | undefined;

  constructor(
    readonly name: string,
    readonly dataSource: DataSource,
    readonly storage: ScopeStorage,
    private readonly queryLogs: QueryLogStorage,
  ) {
    this.dialect = DIALECTS.get(dataSource.options.type);
    this.createOriginal = dataSource.createQueryRunner.bind(dataSource);
    if (this.dialect) assertKnownMembers(this.blankRunner());
    if (this.dialect === 'sqlite') this.gate = new SqliteGate(name, dataSource);
  }

  get hasSubscribers(): boolean {
    return this.dataSource.subscribers.length > 0;
  }

  /** The scope that the calling code is in. */
  get ambient(): Scope {
    return liveScope(this.storage.getStore() ?? NO_SCOPE);
  }

  patch(): void {
    const { dataSource, storage } = this;
    const create = (mode?: ReplicationMode): QueryRunner =>
      this.logged(this.runnerFor(storage.getStore() ?? NO_SCOPE, mode));
    this.undoings.push(override(dataSource, 'createQueryRunner', create));
    if (dataSource.options.type === 'mongodb') return this.guardMongo();
    const { driver } = dataSource;
    this.undoings.push(this.guard.install(Object.getPrototypeOf(driver.createQueryRunner('master')) as QueryRunner));
    if (!this.dialect) return;
    this.undoings.push(this.containTransactions(), ...guardQueryCache(this));
    if (this.gate) this.followSharedRunner();
  }

  restore(): void {
    for (const undo of this.undoings.splice(0).reverse()) undo();
  }

  connect(scope: Scope, isHoldingAnother: boolean): Connection {
    return new OwnConnection(this, scope, isHoldingAnother);
  }

  /** Where the statements of a runner that is made in `scope` go. */
  targetIn(scope: Scope): Target {
    if (!this.dialect) throw this.unsupported();
    return scope.joined?.get(this) ?? this;
  }

  runnerFor(given: Scope, mode?: ReplicationMode): QueryRunner {
    const { callback } = given;
    if (callback?.connection.source === this && !callback.isOver && !callback.connection.hasEnded) {
      return this.own(directRunner(this, callback.connection.runner));
    }
    const scope = liveScope(given);
    if (scope.transaction) return joinedRunner(this.targetIn(scope), scope);
    const runner = this.createOriginal(mode);
    if (this.gate) this.followSharedRunner();
    else if (scope.suspended?.holdsConnection) connectInTime(runner, this.name);
    return runner;
  }

  /** A runner for a transaction to own. On SQLite it is not the app's, whose state must stay the app's. */
  ownRunner(): QueryRunner {
    if (!this.gate) return this.own(this.createOriginal('master'));
    this.followSharedRunner();
    const runner = this.spareRunner ?? this.own(this.blankRunner());
    this.spareRunner = undefined;
    return runner;
  }

  owns(runner: QueryRunner): boolean {
    return this.ownRunners.has(runner);
  }

  /** A runner of the driver's class, with a manager and no connection. */
  blankRunner(): QueryRunner {
    const { driver } = this.dataSource;
    this.runnerClass ??= driver.createQueryRunner('master').constructor as RunnerClass;
    const runner = new this.runnerClass(driver, 'master');
    this.dataSource.createEntityManager(runner);
    return runner;
  }

  logged(runner: QueryRunner): QueryRunner {
    if (this.queryLogs.getStore() && this.dialect && runner !== this.sharedRunner)
      logQueries(runner, this.name, this.queryLogs);
    return runner;
  }

  private own(runner: QueryRunner): QueryRunner {
    this.ownRunners.add(runner);
    return runner;
  }

  /**
   * Keeps the savepoint that `transaction()` enters from the code that called it. The class is patched, because under
   * a transaction library `dataSource.manager` depends on who asks.
   */
  private containTransactions(): () => void {
    const { storage } = this;
    const prototype = Object.getPrototypeOf(this.blankRunner().manager) as EntityManager;
    const { transaction } = prototype;
    return override(prototype, 'transaction', function (this: EntityManager, ...args: unknown[]): unknown {
      const scope = storage.getStore();
      const transact = (): unknown => Reflect.apply(transaction, this, args);
      // A copy, because Node restores nothing when the store stays the same.
      return scope?.transaction ? storage.run({ ...scope }, transact) : transact();
    } as EntityManager['transaction']);
  }

  /** SQLite's one runner is replaced when the data source connects again. */
  private followSharedRunner(): void {
    const shared = this.dataSource.driver.createQueryRunner('master');
    if (shared === this.sharedRunner) return;
    this.sharedRunner = shared;
    this.spareRunner = undefined;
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

/** These are not in TypeORM's public types, and without them a rollback could be skipped unnoticed. */
function assertKnownMembers(runner: QueryRunner): void {
  for (const member of ['driver', 'transactionDepth', 'broadcaster']) {
    if (Reflect.get(runner, member) === undefined) throw unknownRelease('typeorm', `QueryRunner.${member}`);
  }
}
