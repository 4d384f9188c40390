import type { QueryRunner } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { isLateRefusal, rolledBack } from '../../errors.js';
import { Participant, participantOf } from './participant.js';
import { RunnerEvents } from './runner-events.js';
import type { RunnerTarget } from './source.js';
import { splitStatements } from '../../sql/statements.js';
import { maskedText } from '../../sql/writes.js';
import type { Transaction } from '../../transaction.js';

export const CALLS = ['query', 'startTransaction', 'commitTransaction', 'rollbackTransaction'] as const;
export type CallName = (typeof CALLS)[number] | 'connect';
export type Call = (...args: unknown[]) => Promise<unknown>;

const participants = new WeakMap<Transaction, WeakMap<QueryRunner, Participant>>();

/** Makes a call in a transaction, and tells its run when the call comes too late. Never throws. */
export function callInTransaction(participant: Participant, name: CallName, args: unknown[]): Promise<unknown> {
  const { transaction } = participant;
  const fail = (error: unknown): Promise<never> => {
    if (transaction.state === 'rolled-back' && isLateRefusal(error)) {
      const [statement] = name === 'query' ? splitStatements(String(args[0]), participant.target.source.dialect!) : [];
      transaction.owner.refusedLate(statement && maskedText(statement, 80));
    }
    return Promise.reject(error);
  };
  try {
    if (transaction.state === 'active') return (participant[name] as Call)(...args).catch(fail);
    return name === 'rollbackTransaction' ? Promise.resolve() : fail(rolledBack());
  } catch (error) {
    return fail(error);
  }
}

/** Makes a call of a runner that was made outside `transaction` count as part of it. */
export async function callAsPartOf(
  runner: QueryRunner,
  target: RunnerTarget,
  transaction: Transaction,
  name: CallName,
  args: unknown[],
): Promise<unknown> {
  const participant = participantFor(runner, target, transaction);
  const { inFlight } = transaction;
  const hadOwn = participant.hasOwnTransaction;
  if (transaction.state === 'committing' || (transaction.state === 'active' && !inFlight.isAdmitting && !hadOwn)) {
    await transaction.ended();
    if ((transaction.state as string) === 'committed') return (runner[name] as Call)(...args);
  }
  if (transaction.state === 'active' && !hadOwn && /^(?:commit|rollback)/.test(name)) throw notItsOwn();
  inFlight.runners += 1;
  try {
    return await callInTransaction(participant, name, args);
  } finally {
    // Between its statements, a transaction of the runner's own still counts as work in flight.
    if (name !== 'query') inFlight.runners += Number(participant.hasOwnTransaction) - Number(hadOwn);
    inFlight.leave('runners');
  }
}

function participantFor(runner: QueryRunner, target: RunnerTarget, transaction: Transaction): Participant {
  let known = participants.get(transaction);
  if (!known) participants.set(transaction, (known = new WeakMap()));
  let participant = known.get(runner);
  if (participant) return participant;
  participant = new Participant(
    target,
    transaction.scope,
    transaction,
    participantOf(runner)?.user ?? runner,
    runner.isTransactionActive,
  );
  if (target.source.hasSubscribers) participant.events = new RunnerEvents(runner);
  known.set(runner, participant);
  transaction.uses += 1;
  return participant;
}

function notItsOwn(): TransactionError {
  return new TransactionError(
    "Code inside a script's transaction or dry run cannot commit or roll back a transaction that was begun outside it. " +
      'End that transaction where it was begun, after the run.',
  );
}
