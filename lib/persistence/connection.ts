import { Logger } from '@nestjs/common';
import type { QueryRunner } from 'typeorm';
import { messageOf, TransactionError } from '../problems/errors.js';
import { connectInTime } from './pool-wait.js';
import { sendQuietly } from './quiet-sqlite.js';
import { NO_SCOPE, type Scope } from './scope.js';
import type { Source } from './source.js';
import { isStillOpen } from './still-open.js';
import { Turn } from './turn.js';
import { within } from './within.js';

/** How long a rollback may take, the statement before it included, until the connection is cut instead. */
const ROLLBACK_PATIENCE_MS = 3000;
const COMMIT_PATIENCE_MS = 60_000;
/** The code of each statement that follows a failed one. */
const POSTGRES_AFTER_FAILURE = '25P02';
const SQLITE_ALREADY_BEGUN = /within a transaction/;

export function rolledBack(): TransactionError {
  return new TransactionError(
    "This database call belongs to a script's transaction or dry run that has been rolled back. " +
      'Await the work before the script ends.',
  );
}

/** A transaction on one real connection, which it takes for its first statement. Statements go one at a time. */
export class Connection {
  /** Counts the statements that have ended. */
  progress = 0;
  /** Why nothing more can be sent or committed. */
  fault: Error | undefined = undefined;
  runner!: QueryRunner;
  /** The driver's own connection object, once there is one. */
  raw: unknown = undefined;
  private readonly wire = new Turn();
  private phase: 'new' | 'waiting' | 'connected' | 'begun' | 'released' = 'new';
  private lastFailure: unknown = undefined;

  constructor(
    readonly source: Source,
    /** For the subscribers that hear of the transaction's start and statements. */
    private readonly scope: Scope,
    private readonly isHoldingAnother: boolean,
  ) {}

  get isBusy(): boolean {
    return this.wire.isTaken;
  }

  get hasEnded(): boolean {
    return this.phase === 'released' || (this.phase === 'begun' && !this.runner.isTransactionActive);
  }

  /** `mayEndTransaction` is for work after which even success proves nothing. */
  async use<T>(work: (runner: QueryRunner) => Promise<T>, mayEndTransaction = false): Promise<T> {
    const waiting = this.wire.take();
    if (waiting) await waiting;
    try {
      if (this.fault) throw this.fault;
      if (this.phase === 'released') throw rolledBack();
      const opening = this.phase === 'new' ? this.open() : undefined;
      if (opening) await opening;
      const result = await this.notifying(this.scope, work);
      if (mayEndTransaction) await this.checkStillOpen('a stored procedure ended it');
      return result;
    } catch (error) {
      if (this.phase !== 'begun') this.fault ??= error as Error;
      if ((error as { code?: unknown } | undefined)?.code !== POSTGRES_AFTER_FAILURE) this.lastFailure = error;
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

  /** Undefined when there was nothing to wait for. */
  commit(): Promise<void> | undefined {
    if (this.phase !== 'begun') return undefined;
    return sendQuietly(this.source, this.runner, 'COMMIT') ? void this.release() : this.commitThroughRunner();
  }

  private async commitThroughRunner(): Promise<void> {
    try {
      const committing = this.notifying(NO_SCOPE, (runner) => runner.commitTransaction());
      await (this.source.gate ? committing : within(COMMIT_PATIENCE_MS, committing, unanswered));
    } catch (error) {
      if (!this.hasEnded) throw error;
      new Logger('FluidScript').error(`A subscriber failed after a script's commit: ${messageOf(error)}`);
    }
    this.release();
  }

  /** Never rejects: a connection that cannot roll back is cut, which comes to the same. */
  async rollback(): Promise<void> {
    this.fault = rolledBack();
    if (this.phase === 'new' || this.phase === 'waiting' || this.phase === 'released') return;
    const undoing = this.undo();
    const isClean = await (this.source.gate ? undoing : within(ROLLBACK_PATIENCE_MS, undoing, () => false));
    if (!isClean && !this.source.gate) await this.cut();
    this.release();
  }

  /** Undefined when there was nothing to wait for. */
  private open(): Promise<void> | undefined {
    const { gate, storage } = this.source;
    this.phase = 'waiting';
    // The pool's sockets and timers would keep the scope for as long as they live.
    const waiting = gate ? gate.take(this) : storage.run(undefined, () => this.connect());
    return waiting ? waiting.then(() => this.begin()) : this.begin();
  }

  private begin(): Promise<void> | undefined {
    this.phase = 'connected';
    if (this.source.gate) {
      this.runner = this.source.ownRunner();
      this.raw = this.source.gate.database;
    }
    if (this.fault) {
      this.release();
      throw this.fault;
    }
    this.runner.data = this.scope.transaction!.data;
    const begun = (): undefined => {
      this.phase = 'begun';
      if (this.fault) throw this.fault;
    };
    if (sendQuietly(this.source, this.runner, 'BEGIN')) return begun();
    return this.notifying(this.scope, (runner) => runner.startTransaction()).then(begun);
  }

  private connect(): Promise<unknown> {
    this.runner = this.source.ownRunner();
    if (this.isHoldingAnother) connectInTime(this.runner, this.source.name);
    return this.runner.connect().then((raw: unknown) => (this.raw = raw));
  }

  private notifying<T>(scope: Scope, work: (runner: QueryRunner) => Promise<T>): Promise<T> {
    const { dataSource, storage } = this.source;
    if (dataSource.subscribers.length === 0 && !scope.changes) return work(this.runner);
    const callback = { connection: this, isOver: false };
    return storage.run({ ...scope, callback }, work, this.runner).finally(() => (callback.isOver = true));
  }

  private async checkStillOpen(why: string): Promise<void> {
    if (this.fault || (await isStillOpen(this.source, this.runner))) return;
    this.fault ??= new TransactionError(
      `The transaction on the data source "${this.source.name}" cannot go on or commit: ${why}. ` +
        'To survive a failed statement, put it in a nested transaction().',
      { cause: this.lastFailure },
    );
  }

  private async undo(): Promise<boolean> {
    await this.wire.take();
    try {
      // TypeORM's count misses a start that failed after its BEGIN and, in some releases, a COMMIT that failed.
      if ((this.runner as { transactionDepth?: number }).transactionDepth === 0) {
        const isSomeoneElses = this.phase !== 'begun' && SQLITE_ALREADY_BEGUN.test(messageOf(this.lastFailure));
        return isSomeoneElses || (await this.sendRollback());
      }
      await this.notifying(this.scope.changes ? this.scope : NO_SCOPE, (runner) => runner.rollbackTransaction());
      return true;
    } catch {
      // It may be a subscriber that failed, before the statement was sent.
      return this.hasEnded || (await this.sendRollback());
    } finally {
      this.wire.pass();
    }
  }

  private sendRollback(): Promise<boolean> {
    return this.runner.query('ROLLBACK').then(
      () => true,
      () => false,
    );
  }

  private async cut(): Promise<void> {
    const raw = (await this.runner.connect()) as { destroy?(): void; end(): Promise<void> };
    if (raw.destroy) raw.destroy();
    else raw.end().catch(() => {});
    this.wire.wakeAll();
  }

  private release(): void {
    const { source, runner } = this;
    this.phase = 'released';
    if (!source.gate) return void runner.release().catch(() => {});
    // This only clears its cache of tables.
    void runner.release();
    if (!runner.isTransactionActive) source.spareRunner = runner;
    source.gate.leave(this);
  }
}

function unanswered(): never {
  throw new Error(`no answer in ${COMMIT_PATIENCE_MS} ms`);
}
