import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { TransactionError } from '../common/errors.js';

/** Code that takes the connection for its own, such as one query runner. */
export interface SessionUser {
  readonly isReleased: boolean;
}

interface Activity {
  readonly progress: number;
  readonly isBusy: boolean;
  readonly hasEnded: boolean;
}

const TICK_MS = 5;
const MAX_IDLE_MS = 5000;

/**
 * The users of a transaction share its connection. One that changes a session setting, such as a tenant or a role,
 * has the connection alone until it is released. One that takes a lock keeps out those who ask for the same.
 */
export class SessionHolds {
  private holds: { user: SessionUser; lock: string | undefined }[] = [];

  constructor(private readonly connection: Activity) {}

  get isEmpty(): boolean {
    return this.holds.length === 0;
  }

  add(user: SessionUser, lock?: string): void {
    this.holds = [...this.holds.filter((each) => !each.user.isReleased), { user, lock }];
  }

  /** Without a `statement`, only settings count. */
  blocks(user: SessionUser, statement?: () => string): boolean {
    return this.holds.some(
      (hold) => hold.user !== user && !hold.user.isReleased && (!hold.lock || hold.lock === statement?.()),
    );
  }

  async wait(user: SessionUser, statement?: () => string): Promise<void> {
    const { connection } = this;
    for (let idleMs = 0, { progress } = connection; this.blocks(user, statement);) {
      if (idleMs >= MAX_IDLE_MS || connection.hasEnded) throw notReleased();
      await sleep(TICK_MS);
      idleMs = connection.isBusy || progress !== connection.progress ? 0 : idleMs + TICK_MS;
      progress = connection.progress;
    }
  }
}

export function statementKey(sql: string, parameters: unknown): string {
  return `${sql}\0${inspect(parameters ?? [])}`;
}

function notReleased(): TransactionError {
  return new TransactionError(
    "Inside a script's transaction or dry run, query runners share a connection. Another one has changed a session " +
      'setting or taken this lock, and has not been released. Release it first, make this call through it, or use ' +
      'SET LOCAL in a transaction.',
  );
}
