import { TransactionError } from '../common/errors.js';
import type { Mutex } from '../common/mutex.js';
import type { Connection } from './connection.js';
import { watchIdle } from './watch-idle.js';

interface LockedSavepoint {
  readonly connection: Connection;
  readonly lock: Mutex;
  readonly child: { state: string; kind: string; isClean: boolean } | undefined;
}

const TICK_MS = 25;
const TIMEOUT_MS = 30_000;

/**
 * Waits for a savepoint's lock, which the savepoint that has it may never pass: its code can be waiting for this very
 * statement. Resolves to false, without the lock, when a read can go past that savepoint and see nothing of it.
 */
export async function waitForLock(
  savepoint: LockedSavepoint,
  waiting: Promise<void>,
  isRead: boolean,
): Promise<boolean> {
  const check = (idleMs: number): false | undefined => {
    const { child } = savepoint;
    if (idleMs === 0 || child?.state !== 'open') return undefined;
    if (isRead && child.isClean) return false;
    // A savepoint of a script's own ends with that script's time limit.
    if (idleMs >= TIMEOUT_MS && child.kind !== 'script') throw stuck();
    return undefined;
  };
  let hasLock = false;
  try {
    return (hasLock = await watchIdle(
      savepoint.connection,
      TICK_MS,
      check,
      waiting.then(() => true),
    ));
  } finally {
    if (!hasLock) void waiting.then(() => savepoint.lock.pass());
  }
}

function stuck(): TransactionError {
  return new TransactionError(
    `Waited ${TIMEOUT_MS} ms for a nested transaction that sends nothing, and may be waiting for this call. ` +
      "Inside a script's transaction both share a connection, so make the call through that transaction's manager, " +
      'or after it has ended.',
  );
}
