import type { DataSource, QueryRunner } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { exemptConnections, outsideDryRuns } from '../../drivers/context.js';
import { guardDriverOf } from './guard-driver.js';
import { closingRefusal, missingMember, OTHER_FIXES } from '../../drivers/refusals.js';
import { override } from '../../../common/override.js';
import type { ScopeStorage } from '../../scope.js';
import { isPlainRead } from '../../sql/plain-read.js';

const exempt = new WeakSet<DataSource>();

/** For the module's own records, which a dry run must leave in place. */
export function exemptFromDryRuns(dataSource: DataSource): DataSource {
  exempt.add(dataSource);
  const { driver } = dataSource;
  const initialize = dataSource.initialize.bind(dataSource);
  const destroy = dataSource.destroy.bind(dataSource);
  const obtain = driver.obtainMasterConnection.bind(driver);
  const spare = (connection: object | undefined): unknown => connection && exemptConnections.add(connection);
  override(dataSource, 'initialize', async () => {
    await outsideDryRuns(initialize);
    spare((driver as { databaseConnection?: object }).databaseConnection);
    return dataSource;
  });
  override(dataSource, 'destroy', () => outsideDryRuns(destroy));
  override(driver, 'obtainMasterConnection', async () => {
    const obtained = (await obtain()) as object | object[];
    // PostgreSQL's driver pairs the connection with the way to release it.
    spare(Array.isArray(obtained) ? obtained[0] : obtained);
    return obtained;
  });
  return dataSource;
}

/** Keeps an app's dry runs from changing what they cannot roll back. Resolves with the way to undo that. */
export async function guardUnmanagedDataSources(
  known: ReadonlySet<DataSource>,
  storage: ScopeStorage,
): Promise<() => void> {
  const typeorm = await import('typeorm');
  const isDry = (): boolean => storage.getStore()?.changes !== undefined;
  const restores: (() => void)[] = [];
  const undo = (): void => restores.splice(0).forEach((each) => each());
  try {
    restores.push(guardMongo(typeorm.MongoEntityManager.prototype, isDry));
    // An app's bundle may have a TypeORM of its own.
    const bundled = [...known].filter((each) => !typeorm.DataSource.prototype.isPrototypeOf(each));
    for (const prototype of new Set<DataSource>([
      typeorm.DataSource.prototype,
      ...bundled.map(Object.getPrototypeOf),
    ])) {
      restores.push(guardRunners(prototype, known, isDry), ...guardDestroy(prototype, storage));
    }
    for (const dataSource of known) guardDriverOf(dataSource);
  } catch (error) {
    undo();
    throw error;
  }
  return undo;
}

/**
 * A data source that is no singleton provider, such as a tenant's, may come and go at any time, so no transaction is
 * opened on it. A dry run may only read from it.
 */
function guardRunners(prototype: DataSource, known: ReadonlySet<DataSource>, isDry: () => boolean): () => void {
  const create = prototype.createQueryRunner;
  const guarded = new WeakSet<QueryRunner>();
  return override(prototype, 'createQueryRunner', function (this: DataSource, mode): QueryRunner {
    const runner = create.call(this, mode);
    if (!isDry() || known.has(this) || exempt.has(this) || guarded.has(runner)) return runner;
    guarded.add(runner);
    const isDriverGuarded = guardDriverOf(this);
    const send = runner.query.bind(runner) as (...args: unknown[]) => Promise<unknown>;
    // SQLite's one runner goes on to serve work outside the dry run.
    const query = (sql: string, ...rest: unknown[]): Promise<unknown> => {
      if (!isDry()) return send(sql, ...rest);
      if (!isDriverGuarded && !isPlainRead(sql)) return Promise.reject(refusal());
      return send(sql, ...rest).catch((error: { driverError?: unknown }) => {
        throw error.driverError instanceof TransactionError ? error.driverError : error;
      });
    };
    const start = runner.startTransaction.bind(runner);
    override(runner, 'query', query as QueryRunner['query']);
    override(runner, 'startTransaction', (isolation) => (isDry() ? Promise.reject(refusal()) : start(isolation)));
    return runner;
  });
}

function guardDestroy(prototype: DataSource, storage: ScopeStorage): (() => void)[] {
  const { initialize, destroy } = prototype;
  const openedBy = new WeakMap<DataSource, object | undefined>();
  return [
    override(prototype, 'initialize', function (this: DataSource) {
      if (!this.isInitialized) openedBy.set(this, storage.getStore()?.changes);
      return initialize.call(this);
    }),
    override(prototype, 'destroy', function (this: DataSource) {
      const changes = storage.getStore()?.changes;
      if (!changes) return destroy.call(this);
      if (openedBy.get(this) !== changes) return Promise.reject(closingRefusal('destroy a data source'));
      return storage.run(undefined, () => destroy.call(this));
    }),
  ];
}

/** MongoDB's manager never asks for a runner. It reads the driver's, through this getter. */
function guardMongo(prototype: object, isDry: () => boolean): () => void {
  const name = 'mongoQueryRunner';
  const original = Object.getOwnPropertyDescriptor(prototype, name) ?? {};
  if (!original.get) throw missingMember('TypeORM', `MongoEntityManager.${name}`);
  function get(this: unknown): unknown {
    const runner: unknown = original.get!.call(this);
    if (isDry()) throw refusal();
    return runner;
  }
  Object.defineProperty(prototype, name, { ...original, get });
  return () => {
    // Another app's guard on top of this one must stay.
    if (Object.getOwnPropertyDescriptor(prototype, name)!.get === get) Object.defineProperty(prototype, name, original);
  };
}

function refusal(): TransactionError {
  return new TransactionError(
    'A dry run cannot undo work on a data source that is not a singleton provider of the app, so it allows no ' +
      `transaction there, and nothing that might write. Make the data source such a provider, ${OTHER_FIXES}`,
  );
}
