import { messageOf, TransactionError } from '../common/errors.js';
import { markAsCaused, rolledBack, type Warning } from './errors.js';
import { SessionHolds } from './session-holds.js';
import { SessionState } from './session-state.js';
import type { Source, SqlClient } from './source.js';
import type { EndListener } from './subscribers.js';
import { Mutex } from '../common/mutex.js';
import { WrittenTables } from './written-tables.js';

/** How long a rollback may take, the statement before it included, until the run stops waiting for it. */
export const ROLLBACK_TIMEOUT_MS = 3000;
/** The code of each statement that follows a failed one. */
const POSTGRES_AFTER_FAILURE = '25P02';
/** The codes of a broken constraint, and of an error that a trigger raises. */
const POSTGRES_REJECTION = /^(?:23|P0)/;
const MYSQL_INCOMPLETE_ROLLBACK = 1196;

/** A transaction on one real connection, which it takes for its first statement. Statements go one at a time. */
export abstract class Connection<Client extends SqlClient = SqlClient> {
  /** Counts the statements that have ended. */
  progress = 0;
  /** Why nothing more can be sent or committed. */
  fault: Error | undefined = undefined;
  client!: Client;
  /** The driver's own connection object, once there is one. */
  raw: unknown = undefined;
  /** Whether it is a savepoint in a transaction of the app's. */
  isInsideApp = false;
  /** Those who wait for the outcome, in the order in which they wrote. */
  readonly listeners: EndListener[] = [];
  /** What the run is to hear of after the next rollback. */
  readonly warnings: Warning[] = [];
  readonly written = new WrittenTables();
  readonly holds: SessionHolds = new SessionHolds(this);
  readonly session = new SessionState(this);
  protected readonly lock = new Mutex();
  protected phase: 'new' | 'waiting' | 'connected' | 'begun' | 'released' = 'new';
  protected lastFailure: unknown = undefined;
  protected hasCommitted = false;

  constructor(readonly source: Source) {}

  get isBusy(): boolean {
    return this.lock.isTaken;
  }

  get hasEnded(): boolean {
    return this.phase === 'released';
  }

  /** Undefined when there was nothing to wait for. */
  abstract commit(): Promise<void> | undefined;

  /** Never rejects: a connection that cannot roll back is closeConnection, which comes to the same. */
  abstract rollback(): Promise<void>;

  /** Tells the listeners how the transaction has ended. Never rejects. */
  abstract notify(): Promise<void> | undefined;

  /** `mayEndTransaction` is for work after which even success proves nothing. */
  async use<T>(work: (client: Client) => Promise<T>, mayEndTransaction = false): Promise<T> {
    const waiting = this.lock.take();
    if (waiting) await waiting;
    try {
      if (this.fault) throw this.fault;
      if (this.phase === 'released') throw rolledBack();
      const opening = this.phase === 'new' ? this.open() : undefined;
      if (opening) await opening;
      const result = await this.send(work);
      if (mayEndTransaction) await this.checkStillOpen('a stored procedure ended it');
      return result;
    } catch (error) {
      // A statement that was refused here has not been sent, and leaves the transaction sound.
      if (error instanceof TransactionError && this.phase === 'begun' && !this.fault) throw error;
      const isAfterFailure = (error as { code?: unknown } | undefined)?.code === POSTGRES_AFTER_FAILURE;
      if (isAfterFailure || this.fault) markAsCaused(error);
      if (this.phase !== 'begun') this.fault ??= error as Error;
      if (!isAfterFailure) this.lastFailure = error;
      // PostgreSQL refuses what follows. The others may have rolled back, and would commit it statement by statement.
      if (this.source.dialect !== 'postgres') await this.checkStillOpen(messageOf(error));
      throw error;
    } finally {
      this.progress += 1;
      this.lock.pass();
    }
  }

  /** Undefined when there is no doubt. PostgreSQL answers the COMMIT of a failed transaction with a silent rollback. */
  verify(): Promise<void> | undefined {
    if (!this.fault && !this.isBusy && this.lastFailure === undefined && !this.isLost) return undefined;
    return this.use(async () => {
      await this.checkStillOpen(messageOf(this.lastFailure ?? 'the connection was lost'));
      if (this.fault) throw this.fault;
    });
  }

  /** For a dry run, with the error of its deferred constraints. */
  noteFailedCommit(error: unknown): void {
    if (!POSTGRES_REJECTION.test((error as { code?: string }).code ?? '')) return;
    const message = `What the dry run wrote would fail at the commit: ${messageOf(error)}`;
    this.warnings.push({ code: 'COMMIT_WOULD_FAIL', message });
  }

  /** For a dry run, which has no commit that would tell. */
  assertNotLost(): void {
    if (!this.fault && !(this.isLost && this.lastFailure !== undefined)) return;
    const cause = this.fault ?? this.lastFailure;
    throw new TransactionError(
      `The dry run lost its transaction on the data source "${this.source.name}", so it cannot tell what a real run ` +
        `would do. Run it again. The cause: ${messageOf(cause)}`,
      { cause },
    );
  }

  /** Takes the answer to a rollback, before anything else is sent. Never rejects. */
  async checkUndone(answer: unknown): Promise<void> {
    if (!(answer as { warningStatus?: number } | undefined)?.warningStatus) return;
    const found = (await this.client.query('SHOW WARNINGS').catch(() => undefined)) as { Code: number }[] | undefined;
    if (found?.every(({ Code }) => Number(Code) !== MYSQL_INCOMPLETE_ROLLBACK)) return;
    const message =
      `The data source "${this.source.name}" reported that the rollback could not undo everything. A MyISAM, Aria or ` +
      'MEMORY table keeps what was written to it, through a view or a trigger too. Check those tables, and convert them to InnoDB.';
    this.warnings.push({ code: 'ROLLBACK_INCOMPLETE', message });
  }

  /** Undefined when there was nothing to wait for. */
  protected abstract open(): Promise<void> | undefined;

  /** Does `work` on the real connection, past the guards that stop everyone else. */
  protected abstract send<T>(work: (client: Client) => Promise<T>): Promise<T>;

  /** Asks the database whether the transaction is open and able to commit. */
  protected abstract isStillOpen(): Promise<boolean>;

  /** Whether the client has noticed that its connection is gone. */
  protected abstract get isLost(): boolean;

  private async checkStillOpen(why: string): Promise<void> {
    if (this.fault || (await this.isStillOpen())) return;
    this.fault ??= new TransactionError(
      `The transaction on the data source "${this.source.name}" cannot go on or commit: ${why}. ` +
        'To survive a failed statement, put it in a nested transaction().',
      { cause: this.lastFailure },
    );
  }
}

/** Closes a driver's connection, so that the pool drops it and the server ends its session. Never rejects. */
export async function closeConnection(raw: unknown): Promise<void> {
  const connection = raw as { destroy?(): void; end(): Promise<void> };
  if (connection.destroy) connection.destroy();
  else await connection.end().catch(() => {});
}
