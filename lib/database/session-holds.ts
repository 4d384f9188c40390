import { inspect } from 'node:util';
import { TransactionError } from '../common/errors.js';
import { watchIdle, type Activity } from './watch-idle.js';

/** Code that takes the connection for its own, such as one query runner. */
export interface SessionUser {
  readonly isReleased: boolean;
}

const TICK_MS = 5;
const MAX_IDLE_MS = 5000;

/**
 * The users of a transaction share its connection. One that changes a session setting, such as a tenant or a role,
 * has the connection alone until it is released. One that takes a lock keeps out those who ask for the same.
 */
export class SessionHolds {
  private holds: { user: SessionUser; lock: string | undefined }[] = [];

  constructor(private readonly connection: Activity & { readonly hasEnded: boolean }) {}

  get isEmpty(): boolean {
    return this.holds.length === 0;
  }

  add(user: SessionUser, lock?: string): void {
    this.holds = [...this.holds.filter((each) => !each.user.isReleased), { user, lock }];
  }

  hasSetting(user: SessionUser): boolean {
    return this.holds.some((hold) => hold.user === user && !hold.lock);
  }

  /** Without a `statement`, only settings count. */
  blocks(user: SessionUser, statement?: () => string): boolean {
    return this.holds.some(
      (hold) => hold.user !== user && !hold.user.isReleased && (!hold.lock || hold.lock === statement?.()),
    );
  }

  async wait(user: SessionUser, statement?: () => string): Promise<void> {
    if (!this.blocks(user, statement)) return;
    await watchIdle(this.connection, TICK_MS, (idleMs) => {
      if (!this.blocks(user, statement)) return true;
      if (idleMs >= MAX_IDLE_MS || this.connection.hasEnded) throw new SessionHeldError();
      return undefined;
    });
  }
}

export function statementKey(sql: string, parameters: unknown): string {
  return `${sql}\0${inspect(parameters ?? [])}`;
}

export class SessionHeldError extends TransactionError {
  override name = 'TransactionError';

  constructor() {
    super(
      "Inside a script's transaction or dry run, query runners share a connection. Another one has changed a session " +
        'setting or taken this lock, and has not been released. Release it first, make this call through it, or use ' +
        'SET LOCAL in a transaction.',
    );
  }
}
