import type { QueryRunner } from 'typeorm';
import { within } from '../../../common/within.js';
import { cancelStatement } from './cancel-statement.js';
import { Connection, ROLLBACK_TIMEOUT_MS } from '../../connection.js';
import { NO_SCOPE, type Scope } from '../../scope.js';
import { notifyAll } from '../../subscribers.js';
import type { TypeOrmSource } from './source.js';

/** Most statements end sooner than a cancellation would. */
const CANCEL_AFTER_MS = 100;
const SERVER_STATUS_IN_TRANSACTION = 1;

/** A connection whose client is a query runner. */
export abstract class RunnerConnection extends Connection<QueryRunner> {
  declare readonly source: TypeOrmSource;
  protected wasCancelled = false;

  constructor(
    source: TypeOrmSource,
    /** For the subscribers that hear of the transaction's start and statements. */
    protected readonly scope: Scope,
  ) {
    super(source);
  }

  notify(): Promise<void> | undefined {
    if (this.listeners.length === 0) return undefined;
    return this.source.storage.run(this.scopeAfterEnd, notifyAll, this.listeners.splice(0), this.hasCommitted);
  }

  protected get isLost(): boolean {
    return this.client?.isReleased;
  }

  /** What a subscriber writes when it hears that a dry run has ended is still part of the dry run. */
  protected get scopeAfterEnd(): Scope {
    return this.scope.changes ? this.scope : NO_SCOPE;
  }

  /** Takes the lock for a rollback, and has the server stop a statement that keeps it. */
  protected async interrupt(): Promise<void> {
    const waiting = this.lock.take();
    if (!waiting) return;
    const taken = waiting.then(() => true);
    // The statement may have been one of several, or not have reached the server yet.
    for (let ms = CANCEL_AFTER_MS; !this.source.gate && ms < ROLLBACK_TIMEOUT_MS; ms *= 4) {
      if (await within(ms, taken, () => false)) return;
      this.wasCancelled = true;
      await cancelStatement(this.source, this.raw);
    }
    await taken;
  }

  protected send<T>(work: (runner: QueryRunner) => Promise<T>): Promise<T> {
    return this.sendIn(this.scope, work);
  }

  protected isStillOpen(): Promise<boolean> {
    return this.send((runner) => isInTransaction(this.source, runner));
  }

  protected sendIn<T>(scope: Scope, work: (runner: QueryRunner) => Promise<T>): Promise<T> {
    const { source, client: runner } = this;
    // A dry run inside a real transaction is a savepoint on this connection.
    const changes = scope.changes ?? (scope.transaction && source.storage.getStore()?.changes);
    if (!source.hasSubscribers && !changes && source.owns(runner)) return work(runner);
    const callback = { connection: this, isOver: false };
    return source.storage.run({ ...scope, changes, callback }, work, runner).finally(() => (callback.isOver = true));
  }
}

export async function isInTransaction({ dialect, gate }: TypeOrmSource, runner: QueryRunner): Promise<boolean> {
  try {
    if (gate) return gate.inTransaction ?? !(await runner.query('BEGIN').then(() => true));
    if (dialect === 'postgres') return await runner.query('SELECT 1').then(() => true);
    const { serverStatus } = (await runner.query('DO 0')) as { serverStatus: number };
    return (serverStatus & SERVER_STATUS_IN_TRANSACTION) !== 0;
  } catch {
    // SQLite refuses a BEGIN inside a transaction.
    return gate !== undefined;
  }
}
