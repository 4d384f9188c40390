import type { DataSource, QueryRunner, ReplicationMode } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { unknownRelease } from '../../../common/unknown-release.js';
import type { QueryLogStorage } from '../../query-log.js';
import { liveScope, NO_SCOPE, type Scope, type ScopeStorage, type Target } from '../../scope.js';
import type { Source } from '../../source.js';
import type { Dialect } from '../../sql/dialect.js';
import { logQueries } from './log-queries.js';
import { SqliteGate } from './sqlite-gate.js';

/** Marks a subscriber that is not the app's, and needs no transaction events. */
export const OWN_SUBSCRIBER = Symbol('own subscriber');

/** The TypeORM drivers whose transactions and implicit commits are known here. */
export const DIALECTS: ReadonlyMap<string, Dialect> = new Map([
  ['postgres', 'postgres'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
  ['better-sqlite3', 'sqlite'],
  ['sqlite', 'sqlite'],
]);

export type RunnerTarget = Target<TypeOrmSource>;

type RunnerClass = new (driver: DataSource['driver'], mode: ReplicationMode) => QueryRunner;

/** One of the app's data sources, and the query runners that a transaction needs of it. */
export class TypeOrmSource implements Source {
  readonly pool: RunnerTarget;
  readonly dialect: Dialect | undefined;
  readonly gate: SqliteGate | undefined;
  /** On SQLite, the runner of the last transaction that ended cleanly. It has the prepared statements. */
  spareRunner: QueryRunner | undefined;
  /** Whether any run has used a query runner of the app's. */
  hasLentRunner = false;
  readonly createOriginal: DataSource['createQueryRunner'];
  /** The ways to undo what has been patched on it. */
  readonly restores: (() => void)[] = [];
  private readonly ownRunners = new WeakSet<QueryRunner>();
  private runnerClass: RunnerClass | undefined;
  private sharedRunner: QueryRunner | undefined;

  constructor(
    readonly name: string,
    readonly dataSource: DataSource,
    readonly storage: ScopeStorage,
    private readonly queryLogs: QueryLogStorage,
    connect: (source: TypeOrmSource, ...rest: Parameters<Target['connect']>) => ReturnType<Target['connect']>,
  ) {
    this.pool = { source: this, connect: (scope, isHoldingAnother) => connect(this, scope, isHoldingAnother) };
    this.dialect = DIALECTS.get(dataSource.options.type);
    this.createOriginal = dataSource.createQueryRunner.bind(dataSource);
    if (this.dialect) assertKnownMembers(this.blankRunner());
    if (this.dialect === 'sqlite') this.gate = new SqliteGate(name, dataSource);
  }

  get hasSubscribers(): boolean {
    return this.dataSource.subscribers.some((subscriber) => !(OWN_SUBSCRIBER in subscriber));
  }

  /** The scope that the calling code is in. */
  get ambient(): Scope {
    return liveScope(this.storage.getStore() ?? NO_SCOPE);
  }

  /** Where the statements of a runner that is made in `scope` go. */
  targetIn(scope: Scope): RunnerTarget {
    if (!this.dialect) throw this.unsupported();
    return (scope.joined?.get(this) as RunnerTarget | undefined) ?? this.pool;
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

  own(runner: QueryRunner): QueryRunner {
    this.ownRunners.add(runner);
    return runner;
  }

  /** SQLite's one runner is replaced when the data source connects again. */
  followSharedRunner(): void {
    const shared = this.dataSource.driver.createQueryRunner('master');
    if (shared === this.sharedRunner) return;
    this.sharedRunner = shared;
    this.spareRunner = undefined;
    this.restores.push(logQueries(shared, this.name, this.queryLogs));
  }

  unsupported(): TransactionError {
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
