import type { QueryRunner } from 'typeorm';
import { messageOf, TransactionError } from '../common/errors.js';
import { markAsCaused, rolledBack } from './errors.js';
import { SessionState } from './session-state.js';
import { NO_SCOPE, type Scope } from './scope.js';
import type { Source } from './adapters/typeorm/source.js';
import { isStillOpen } from './adapters/typeorm/still-open.js';
import { notifyAll, type EndListener } from './subscribers.js';
import { Mutex } from '../common/mutex.js';
import { WrittenTables } from './written-tables.js';

/** How long a rollback may take, the statement before it included, until the run stops waiting for it. */
export const ROLLBACK_TIMEOUT_MS = 3000;
/** The code of each statement that follows a failed one. */
const POSTGRES_AFTER_FAILURE = '25P02';

/** A transaction on one real connection, which it takes for its first statement. Statements go one at a time. */
export abstract class Connection {
  /** Counts the statements that have ended. */
  progress = 0;
  /** Why nothing more can be sent or committed. */
  fault: Error | undefined = undefined;
  runner!: QueryRunner;
  /** The driver's own connection object, once there is one. */
  raw: unknown = undefined;
  /** Whether it is a savepoint in a transaction of the app's. */
  isInsideApp = false;
  /** Those who wait for the outcome, in the order in which they wrote. */
  readonly listeners: EndListener[] = [];
  readonly written = new WrittenTables();
  readonly session = new SessionState(this);
  protected readonly wire = new Mutex();
  protected phase: 'new' | 'waiting' | 'connected' | 'begun' | 'released' = 'new';
  protected lastFailure: unknown = undefined;
  protected hasCommitted = false;

  constructor(
    readonly source: Source,
    /** For the subscribers that hear of the transaction's start and statements. */
    protected readonly scope: Scope,
  ) {}

  get isBusy(): boolean {
    return this.wire.isTaken;
  }

  get hasEnded(): boolean {
    return this.phase === 'released';
  }

  /** Undefined when there was nothing to wait for. */
  abstract commit(): Promise<void> | undefined;

  /** Never rejects: a connection that cannot roll back is cut, which comes to the same. */
  abstract rollback(): Promise<void>;

  /** `mayEndTransaction` is for work after which even success proves nothing. */
  async use<T>(work: (runner: QueryRunner) => Promise<T>, mayEndTransaction = false): Promise<T> {
    const waiting = this.wire.take();
    if (waiting) await waiting;
    try {
      if (this.fault) throw this.fault;
      if (this.phase === 'released') throw rolledBack();
      const opening = this.phase === 'new' ? this.open() : undefined;
      if (opening) await opening;
      const result = await this.sending(this.scope, work);
      if (mayEndTransaction) await this.checkStillOpen('a stored procedure ended it');
      return result;
    } catch (error) {
      const isAfterFailure = (error as { code?: unknown } | undefined)?.code === POSTGRES_AFTER_FAILURE;
      if (isAfterFailure || this.fault) markAsCaused(error);
      if (this.phase !== 'begun') this.fault ??= error as Error;
      if (!isAfterFailure) this.lastFailure = error;
      // PostgreSQL refuses what follows. The others may have rolled back, and would commit it statement by statement.
      if (this.source.dialect !== 'postgres') await this.checkStillOpen(messageOf(error));
      throw error;
    } finally {
      this.progress += 1;
      this.wire.pass();
    }
  }

  /** Undefined when there is no doubt. PostgreSQL answers the COMMIT of a failed transaction with a silent rollback. */
  verify(): Promise<void> | undefined {
    if (!this.fault && !this.isBusy && this.lastFailure === undefined && !this.runner?.isReleased) return undefined;
    return this.use(async () => {
      await this.checkStillOpen(messageOf(this.lastFailure ?? 'the connection was lost'));
      if (this.fault) throw this.fault;
    });
  }

  /** Tells the listeners how the transaction has ended. Never rejects. */
  notify(): Promise<void> | undefined {
    if (this.listeners.length === 0) return undefined;
    return this.source.storage.run(this.scopeAfterEnd, notifyAll, this.listeners.splice(0), this.hasCommitted);
  }

  /** Undefined when there was nothing to wait for. */
  protected abstract open(): Promise<void> | undefined;

  /** What a subscriber writes when it hears that a dry run has ended is still part of the dry run. */
  protected get scopeAfterEnd(): Scope {
    return this.scope.changes ? this.scope : NO_SCOPE;
  }

  /** Does `work` on the real runner, past the guards that stop everyone else. */
  protected sending<T>(scope: Scope, work: (runner: QueryRunner) => Promise<T>): Promise<T> {
    const { source, runner } = this;
    // A dry run inside a real transaction is a savepoint on this connection.
    const changes = scope.changes ?? (scope.transaction && source.storage.getStore()?.changes);
    if (!source.hasSubscribers && !changes && source.owns(runner)) return work(runner);
    const callback = { connection: this, isOver: false };
    return source.storage.run({ ...scope, changes, callback }, work, runner).finally(() => (callback.isOver = true));
  }

  private async checkStillOpen(why: string): Promise<void> {
    if (this.fault || (await this.sending(this.scope, (runner) => isStillOpen(this.source, runner)))) return;
    this.fault ??= new TransactionError(
      `The transaction on the data source "${this.source.name}" cannot go on or commit: ${why}. ` +
        'To survive a failed statement, put it in a nested transaction().',
      { cause: this.lastFailure },
    );
  }
}

/** Closes a driver's connection, so that the pool drops it and the server ends its session. Never rejects. */
export async function cut(raw: unknown): Promise<void> {
  const connection = raw as { destroy?(): void; end(): Promise<void> };
  if (connection.destroy) connection.destroy();
  else await connection.end().catch(() => {});
}
