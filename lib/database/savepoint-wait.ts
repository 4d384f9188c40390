import { TransactionError } from '../common/errors.js';
import type { Mutex } from '../common/mutex.js';
import type { Connection } from './connection.js';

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
export function waitForLock(savepoint: LockedSavepoint, waiting: Promise<void>, isRead: boolean): Promise<boolean> {
  const { connection, lock } = savepoint;
  return new Promise((resolve, reject) => {
    let [idleMs, progress, hasLeft] = [0, connection.progress, false];
    const timer = setInterval(() => {
      const { child } = savepoint;
      idleMs = connection.isBusy || progress !== connection.progress ? 0 : idleMs + TICK_MS;
      progress = connection.progress;
      if (idleMs === 0 || child?.state !== 'open') return;
      if (isRead && child.isClean) resolve(false);
      // A savepoint of a script's own ends with that script's time limit.
      else if (idleMs >= TIMEOUT_MS && child.kind !== 'script') reject(stuck());
      else return;
      hasLeft = true;
      clearInterval(timer);
    }, TICK_MS);
    void waiting.then(() => {
      clearInterval(timer);
      if (hasLeft) lock.pass();
      else resolve(true);
    });
  });
}

function stuck(): TransactionError {
  return new TransactionError(
    `Waited ${TIMEOUT_MS} ms for a nested transaction that sends nothing, and may be waiting for this call. ` +
      "Inside a script's transaction both share a connection, so make the call through that transaction's manager, " +
      'or after it has ended.',
  );
}
