import { Readable } from 'node:stream';
import type { EntityManager, QueryResult, QueryRunner } from 'typeorm';
import { TransactionError } from '../problems/errors.js';
import { rolledBack } from './connection.js';
import { Participant } from './participant.js';
import { NO_SCOPE, type Scope } from './scope.js';
import type { Source } from './source.js';
import type { Transaction } from './transaction.js';

type Open<T> = { -readonly [K in keyof T]: T[K] };
type Calls = Pick<Participant, 'connect' | 'query' | 'commitTransaction' | 'rollbackTransaction'> & {
  startTransaction(isolation?: unknown): Promise<void>;
};

const DONE = Promise.resolve();

/**
 * What `createQueryRunner` gives inside a script's transaction: a runner of the driver's own class, so that its
 * schema methods and subscribers work, whose statements go to the transaction's connection.
 */
export function joinedRunner(source: Source, scope: Scope, transaction: Transaction): QueryRunner {
  const runner: Open<QueryRunner> = source.blankRunner();
  const participant = new Participant(source, scope, transaction);
  const hasJoined = transaction.isAdmitting;
  let successor: QueryRunner | undefined;

  const afterwards = async <T>(call: (target: Calls) => Promise<T>): Promise<T> => {
    await transaction.ended();
    if (transaction.state !== 'committed') throw rolledBack();
    // Nobody would give a pooled connection back. TypeORM refuses this too, except on SQLite.
    if (runner.isReleased && !source.gate) throw alreadyReleased();
    const outer = transaction.outer ?? NO_SCOPE;
    const target = (successor ??= source.runnerFor(outer));
    try {
      return await source.storage.run({ ...outer }, call, target as Calls);
    } finally {
      runner.isTransactionActive = target.isTransactionActive;
    }
  };
  const route = <T>(call: (target: Calls) => Promise<T>): Promise<T> => {
    if (!hasJoined || transaction.state !== 'active') return afterwards(call);
    try {
      return call(participant);
    } catch (error) {
      return Promise.reject(error);
    }
  };

  runner.isTransactionActive = hasJoined;
  runner.connect = () => route((target) => target.connect());
  runner.query = ((sql: string, parameters?: unknown[], structured?: boolean) =>
    route((target) => target.query(sql, parameters, structured))) as QueryRunner['query'];
  runner.startTransaction = (isolation) => route((target) => target.startTransaction(isolation));
  runner.commitTransaction = () => route((target) => target.commitTransaction());
  runner.rollbackTransaction = () => route((target) => target.rollbackTransaction());
  runner.stream = streamFromMemory;
  runner.release = () => {
    if (runner.isReleased) return DONE;
    runner.isReleased = true;
    const undoing = participant.release();
    if (hasJoined) transaction.inFlight.leave('runners');
    return successor?.release() ?? undoing ?? DONE;
  };
  // Each gets a runner of its own, so that siblings can be told apart.
  runner.manager.transaction = ((...args: unknown[]) => {
    const transactOn = ({ manager }: QueryRunner): Promise<unknown> =>
      Reflect.apply((Object.getPrototypeOf(manager) as EntityManager).transaction, manager, args);
    if (!hasJoined || transaction.state !== 'active') return transactOn(runner);
    const inner = source.logged(joinedRunner(source, participant.innerScope, transaction));
    return source.contain(() => transactOn(inner).finally(inner.release));
  }) as EntityManager['transaction'];

  if (hasJoined) {
    transaction.uses += 1;
    transaction.inFlight.runners += 1;
    runner.data = transaction.data;
  }
  return runner;
}

function alreadyReleased(): TransactionError {
  return new TransactionError('This query runner has already been released. Await its work before releasing it.');
}

/** For a subscriber that the connection itself is calling: it has the turn already. */
export function directRunner(source: Source, real: QueryRunner): QueryRunner {
  const runner = Object.assign(Object.create(real) as QueryRunner, { release: () => DONE });
  source.dataSource.createEntityManager(runner);
  return runner;
}

/** A real stream would hold the one connection, and whoever wrote while reading it would wait for ever. */
async function streamFromMemory(
  this: QueryRunner,
  ...[sql, parameters, onEnd, onError]: Parameters<QueryRunner['stream']>
): ReturnType<QueryRunner['stream']> {
  let result: QueryResult;
  try {
    result = await this.query(sql, parameters, true);
  } catch (error) {
    onError?.(error);
    throw error;
  }
  return Readable.from(result.records).once('close', () => onEnd?.()) as never;
}
