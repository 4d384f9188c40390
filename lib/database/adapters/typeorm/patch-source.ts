import type { EntityManager, QueryRunner, ReplicationMode } from 'typeorm';
import { override } from '../../../common/override.js';
import { NO_SCOPE } from '../../scope.js';
import { runnerFor } from './joined-runner.js';
import { guardQueryCache } from './query-cache.js';
import type { RunnerGuard } from './runner-guard.js';
import type { TypeOrmSource } from './source.js';

/** Makes the data source's query runners follow the scope. */
export function patchSource(source: TypeOrmSource, guard: RunnerGuard): void {
  const { dataSource, storage, restores } = source;
  const create = (mode?: ReplicationMode): QueryRunner =>
    source.logged(runnerFor(source, storage.getStore() ?? NO_SCOPE, mode));
  restores.push(override(dataSource, 'createQueryRunner', create));
  if (dataSource.options.type === 'mongodb') return guardMongo(source);
  restores.push(guard.install(Object.getPrototypeOf(dataSource.driver.createQueryRunner('master')) as QueryRunner));
  if (!source.dialect) return;
  restores.push(containTransactions(source), ...guardQueryCache(source));
  if (source.gate) source.followSharedRunner();
}

/**
 * Keeps the savepoint that `transaction()` enters from the code that called it. The class is patched, because under
 * a transaction library `dataSource.manager` depends on who asks.
 */
function containTransactions(source: TypeOrmSource): () => void {
  const { storage } = source;
  const prototype = Object.getPrototypeOf(source.blankRunner().manager) as EntityManager;
  const { transaction } = prototype;
  return override(prototype, 'transaction', function (this: EntityManager, ...args: unknown[]): unknown {
    const scope = storage.getStore();
    const transact = (): unknown => Reflect.apply(transaction, this, args);
    // A copy, because Node restores nothing when the store stays the same.
    return scope?.transaction || scope?.begun
      ? storage.run({ ...scope, begun: scope.begun?.forCallback() }, transact)
      : transact();
  } as EntityManager['transaction']);
}

/** MongoDB's manager never asks for a runner. It reads the driver's. */
function guardMongo(source: TypeOrmSource): void {
  const driver = source.dataSource.driver as { queryRunner?: unknown };
  let value = driver.queryRunner;
  const get = (): unknown => {
    if (source.ambient.transaction) throw source.unsupported();
    return value;
  };
  const set = (runner: unknown): void => void (value = runner);
  Object.defineProperty(driver, 'queryRunner', { get, set, configurable: true });
  source.restores.push(() => Object.defineProperty(driver, 'queryRunner', { value, writable: true }));
}
