import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import type { DatabaseAdapter } from '../../database-adapter.js';
import type { QueryLogStorage } from '../../query-log.js';
import { NO_SCOPE, type ScopeStorage, type Target } from '../../scope.js';
import type { AppRunner } from './app-runner.js';
import { deferCommitHooks } from './commit-hooks.js';
import { participantOf } from './participant.js';
import { KeyWalk } from './walk/key-walk.js';
import { OwnConnection } from './own-connection.js';
import { patchSource } from './patch-source.js';
import { RunnerGuard } from './runner-guard.js';
import { DIALECTS, TypeOrmSource } from './source.js';
import { guardUnmanagedDataSources } from './unmanaged-data-sources.js';

/** What the adapter looks up among the app's providers. */
interface AppProviders {
  dataSources(): ReadonlyMap<string, DataSource>;
  /** What `@nestjs-cls/transactional` provides for each connection. */
  readonly transactionHosts: unknown[];
}

type TransactionHost = { isTransactionActive?(): boolean; tx?: unknown } | undefined;

export class TypeOrmAdapter implements DatabaseAdapter {
  readonly walk = KeyWalk.of;
  private guards: RunnerGuard[] = [];
  private hookRestores: (() => void)[] = [];

  constructor(private readonly app: AppProviders) {}

  get coverage(): string | undefined {
    return [...this.app.dataSources().values()].some(({ options }) => DIALECTS.has(options.type))
      ? 'typeorm'
      : undefined;
  }

  attach(storage: ScopeStorage, queryLogs: QueryLogStorage): Target[] {
    this.guards = [...this.app.dataSources()].map(
      ([name, dataSource]) =>
        new RunnerGuard(
          new TypeOrmSource(name, dataSource, storage, queryLogs, (...args) => new OwnConnection(...args)),
        ),
    );
    for (const guard of this.guards) patchSource(guard.source, guard);
    this.hookRestores = deferCommitHooks(storage);
    return this.guards.map(({ source }) => source.pool);
  }

  detach(): void {
    const restores = [
      ...this.hookRestores.splice(0),
      ...this.guards.splice(0).flatMap(({ source }) => source.restores),
    ];
    for (const undo of restores.reverse()) undo();
  }

  guardDryRuns(storage: ScopeStorage): Promise<() => void> {
    return guardUnmanagedDataSources(new Set(this.app.dataSources().values()), storage);
  }

  resolveTransaction(option: unknown): ReturnType<DatabaseAdapter['resolveTransaction']> {
    const runner = runnerOf(option);
    const participant = participantOf(runner);
    if (participant?.transaction.state === 'active')
      return { ofRun: { ...participant.innerScope, partOf: participant.user } };
    if (!isOpen(runner)) return undefined;
    const ofApp = this.targetOf(runner);
    // Throws for a driver that transactions do not cover.
    ofApp?.source.targetIn(NO_SCOPE);
    return { ofApp };
  }

  hasAmbientTransaction(): boolean {
    return this.ambientRunners().length > 0;
  }

  ambientTransactions(): Target[] {
    return this.ambientRunners().flatMap((runner) => this.targetOf(runner) ?? []);
  }

  private ambientRunners(): QueryRunner[] {
    const managers = [...this.app.dataSources().values()].map(
      (each) => DIALECTS.has(each.options.type) && each.manager,
    );
    const hosts = (this.app.transactionHosts as TransactionHost[]).map(
      (host) => host?.isTransactionActive?.() && host.tx,
    );
    return [...managers, ...hosts].map(runnerOf).filter(isOpen);
  }

  /** Undefined for a runner that was made inside a run's transaction, or by an unknown data source. */
  private targetOf(runner: QueryRunner): AppRunner | undefined {
    if (participantOf(runner)) return undefined;
    const driver: unknown = Reflect.get(runner, 'driver');
    return this.guards.find(({ source }) => source.dataSource.driver === driver)?.appRunnerFor(runner);
  }
}

/** The query runner of a manager, or the runner itself. Undefined for anything else. */
function runnerOf(value: unknown): QueryRunner | undefined {
  const candidate = ((value as Partial<EntityManager> | undefined)?.queryRunner ?? value) as QueryRunner | undefined;
  return typeof candidate?.startTransaction === 'function' ? candidate : undefined;
}

function isOpen(runner: QueryRunner | undefined): runner is QueryRunner {
  return runner !== undefined && runner.isTransactionActive && !runner.isReleased;
}
