import type { DataSource, QueryRunner } from 'typeorm';
import { TransactionError } from '../problems/errors.js';
import { override } from './override.js';
import type { ScopeStorage } from './scope.js';
import { isPlainRead } from './sql/plain-read.js';

const exempt = new WeakSet<DataSource>();

/** For the module's own records, which a dry run must leave in place. */
export function exemptFromDryRuns(dataSource: DataSource): DataSource {
  exempt.add(dataSource);
  return dataSource;
}

/**
 * A data source that is no singleton provider, such as a tenant's, may come and go at any time, so no transaction is
 * opened on it. A dry run may only read from it. Resolves with the way to undo that.
 */
export async function guardStrangers(known: ReadonlySet<DataSource>, storage: ScopeStorage): Promise<() => void> {
  const typeorm = await import('typeorm');
  const { prototype } = typeorm.DataSource;
  const create = prototype.createQueryRunner;
  const guarded = new WeakSet<QueryRunner>();
  const isDry = (): boolean => storage.getStore()?.changes !== undefined;

  const unguardMongo = guardMongo(typeorm.MongoEntityManager.prototype, isDry);
  const unguard = override(prototype, 'createQueryRunner', function (this: DataSource, mode): QueryRunner {
    const runner = create.call(this, mode);
    if (!isDry() || known.has(this) || exempt.has(this) || guarded.has(runner)) return runner;
    guarded.add(runner);
    const send = runner.query.bind(runner) as (...args: unknown[]) => Promise<unknown>;
    // SQLite's one runner goes on to serve work outside the dry run.
    const query = (sql: string, ...rest: unknown[]): Promise<unknown> =>
      isDry() && !isPlainRead(sql) ? Promise.reject(refusal()) : send(sql, ...rest);
    const start = runner.startTransaction.bind(runner);
    override(runner, 'query', query as QueryRunner['query']);
    override(runner, 'startTransaction', (isolation) => (isDry() ? Promise.reject(refusal()) : start(isolation)));
    return runner;
  });
  return () => {
    unguard();
    unguardMongo();
  };
}

/** MongoDB's manager never asks for a runner. It reads the driver's, through this getter. */
function guardMongo(prototype: object, isDry: () => boolean): () => void {
  const name = 'mongoQueryRunner';
  const original = Object.getOwnPropertyDescriptor(prototype, name)!;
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
    'A dry run cannot undo work on a data source that is not a singleton provider of the app, so it allows only ' +
      'plain SELECT statements there. Make the data source such a provider, or skip this step when $RUN.dryRun is true.',
  );
}
