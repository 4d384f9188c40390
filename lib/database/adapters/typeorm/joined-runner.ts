import { Readable } from 'node:stream';
import type { EntityManager, QueryResult, QueryRunner, ReplicationMode } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { Participant, PARTICIPANT } from './participant.js';
import { JoinedRunnerEvents } from './runner-events.js';
import { liveScope, NO_SCOPE, suspendedIn, type Scope } from '../../scope.js';
import { connectInTime } from './pool-wait.js';
import type { RunnerTarget, TypeOrmSource } from './source.js';
import { isPlainRead } from '../../sql/plain-read.js';
import { callInTransaction, CALLS, callAsPartOf, type Call, type CallName } from './transaction-calls.js';

type Open<T> = { -readonly [K in keyof T]: T[K] };

const DONE = Promise.resolve();

/** What `createQueryRunner` gives in a scope. */
export function runnerFor(source: TypeOrmSource, given: Scope, mode?: ReplicationMode): QueryRunner {
  const { callback } = given;
  if (callback?.connection.source === source && !callback.isOver && !callback.connection.hasEnded) {
    return source.own(directRunner(source, callback.connection.client as QueryRunner));
  }
  const scope = liveScope(given);
  if (scope.transaction) return joinedRunner(source.targetIn(scope), scope);
  const runner = source.createOriginal(mode);
  if (source.gate) source.followSharedRunner();
  else if (scope.suspended?.holdsConnection) connectInTime(runner, source.name);
  return runner;
}

/**
 * What `createQueryRunner` gives inside a script's transaction: a runner of the driver's own class, so that its
 * schema methods and subscribers work, whose statements go to the transaction's connection.
 */
function joinedRunner(target: RunnerTarget, scope: Scope, outer?: Participant): QueryRunner {
  const { source } = target;
  const transaction = scope.transaction!;
  const runner: Open<QueryRunner> = source.blankRunner();
  const participant = new Participant(target, scope, transaction, outer?.user ?? runner, outer?.nests);
  Object.assign(runner, { [PARTICIPANT]: participant });
  const hasJoined = transaction.isAdmitting;
  let isCounted = hasJoined;
  let successor: QueryRunner | undefined;

  // The app has kept the runner, and now uses it for another caller.
  const isForeign = (): boolean =>
    !participant.nests && !runner.isReleased && !transaction.isRelatedTo(source.storage.getStore());
  const afterwards = async (name: CallName, args: unknown[]): Promise<unknown> => {
    await transaction.ended();
    const isKept = transaction.state === 'committed';
    if (!isKept && !isForeign()) return callInTransaction(participant, name, args);
    // Nobody would give a pooled connection back. TypeORM refuses this too, except on SQLite.
    if (runner.isReleased && !source.gate) throw alreadyReleased();
    const around = (isKept && transaction.outer) || NO_SCOPE;
    const next = (successor ??= runnerFor(source, around));
    const ambient = source.ambient;
    try {
      return await source.storage.run({ ...(ambient.transaction ? ambient : around) }, () =>
        (next[name] as Call)(...args),
      );
    } finally {
      runner.isTransactionActive = next.isTransactionActive;
    }
  };
  const route = (name: CallName, args: unknown[]): Promise<unknown> => {
    if (!hasJoined || transaction.state !== 'active') return afterwards(name, args);
    if (isForeign()) return Promise.reject(usedOutsideRun());
    const { ambient } = source;
    const caller = ambient.transaction;
    // A transaction library, or the app, may hand this runner to a run that has a transaction or dry run of its own.
    if (caller && caller !== transaction && name !== 'connect') {
      if (caller.isInside(transaction)) return callAsPartOf(runner, target, caller, name, args);
      const isSuspended = suspendedIn(ambient).some((each) => each === transaction || each.isInside(transaction));
      if (ambient.isIndependent && isSuspended)
        return callAsPartOf(runner, source.targetIn(ambient), caller, name, args);
      const isRead = name === 'query' && isPlainRead(String(args[0]));
      if (ambient.changes && !scope.changes && !isRead) return Promise.reject(ofAnotherRun());
    }
    if (name === 'query' || name === 'connect') return callInTransaction(participant, name, args);
    const hadOwn = participant.hasOwnTransaction;
    if (name === 'startTransaction') runner.isTransactionActive = true;
    return callInTransaction(participant, name, args).finally(() => {
      if (hadOwn) runner.isTransactionActive = participant.nests;
    });
  };

  runner.isTransactionActive = hasJoined;
  for (const name of ROUTED) runner[name] = ((...args: unknown[]) => route(name, args)) as never;
  runner.stream = streamFromMemory;
  runner.release = () => {
    if (runner.isReleased) return DONE;
    runner.isReleased = true;
    const undoing = participant.release();
    if (isCounted) transaction.inFlight.leave('runners');
    isCounted = false;
    const last = successor;
    successor = undefined;
    return last?.release() ?? undoing ?? DONE;
  };
  // Each gets a runner of its own, so that siblings can be told apart.
  runner.manager.transaction = ((...args: unknown[]) => {
    const transactOn = ({ manager }: QueryRunner): Promise<unknown> =>
      Reflect.apply((Object.getPrototypeOf(manager) as EntityManager).transaction, manager, args);
    const caller = source.ambient.transaction ?? transaction;
    if (!hasJoined || transaction.state !== 'active' || caller !== transaction) return transactOn(runner);
    participant.listen();
    const inner = source.logged(joinedRunner(target, participant.innerScope, participant));
    return transactOn(inner).finally(inner.release);
  }) as EntityManager['transaction'];

  if (!hasJoined) return runner;
  transaction.uses += 1;
  transaction.inFlight.runners += 1;
  if (!source.hasSubscribers) return runner;
  participant.events = new JoinedRunnerEvents(runner, participant.sharedData, async (work) => {
    const { isReleased, isTransactionActive } = runner;
    runner.isReleased = false;
    runner.isTransactionActive = successor?.isTransactionActive ?? (!transaction.isOver && participant.nests);
    await work().finally(() => {
      if (!transaction.isOver) runner.isTransactionActive = isTransactionActive;
      return isReleased && runner.release();
    });
  });
  return runner;
}

const ROUTED = [...CALLS, 'connect'] as const;

function alreadyReleased(): TransactionError {
  return new TransactionError('This query runner has already been released. Await its work before releasing it.');
}

function usedOutsideRun(): TransactionError {
  return new TransactionError(
    "This query runner was made inside a script's transaction or dry run, which is still going, and the call comes " +
      'from outside that run. Make a runner that several callers share at start-up, or inside outsideRun().',
  );
}

function ofAnotherRun(): TransactionError {
  return new TransactionError(
    "A dry run cannot undo work on this query runner, which belongs to another run's transaction. " +
      'Start the dry run inside that transaction, or make a new query runner.',
  );
}

/** For a subscriber that the connection itself is calling: it has the lock already. */
function directRunner(source: TypeOrmSource, real: QueryRunner): QueryRunner {
  const runner = Object.assign(Object.create(real) as QueryRunner, {
    query: real.query.bind(real),
    release: () => DONE,
  });
  source.dataSource.createEntityManager(runner);
  return runner;
}

/** A real stream would hold the one connection, and whoever wrote while reading it would wait for ever. */
export async function streamFromMemory(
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
