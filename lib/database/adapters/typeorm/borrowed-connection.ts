import type { QueryRunner } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { closeConnection, ROLLBACK_TIMEOUT_MS } from '../../connection.js';
import { isInTransaction, RunnerConnection } from './runner-connection.js';
import { rolledBack } from '../../errors.js';
import type { Scope, Target } from '../../scope.js';
import type { TypeOrmSource } from './source.js';
import { rememberData, type EndListener } from '../../subscribers.js';
import { within } from '../../../common/within.js';

const SAVEPOINT = 'SAVEPOINT fluid_run';
const POSTGRES_NO_TRANSACTION = '25P01';

/** Gives one run at a time the use of a query runner of the app's. */
export interface RunnerLender extends Target<TypeOrmSource> {
  readonly runner: QueryRunner;
  readonly data: object;
  /** Set when a run may have left session state on the connection. */
  isDirty: boolean;
  lend(borrower: BorrowedConnection): Promise<void>;
  takeBack(borrower: BorrowedConnection): void;
  /** Has the listeners wait for the end of the app's transaction. */
  notifyAtEnd(listeners: EndListener[]): void;
}

/** A transaction on a query runner of the app's: a savepoint if the app has one open there, which it never ends. */
export class BorrowedConnection extends RunnerConnection {
  private restoreData: (() => void) | undefined = undefined;
  private undoing: Promise<void> | undefined = undefined;

  constructor(
    private readonly lender: RunnerLender,
    scope: Scope,
  ) {
    super(lender.source, scope);
  }

  async commit(): Promise<void> {
    if (this.phase === 'begun') {
      await this.use((runner) => runner.query(this.isInsideApp ? `RELEASE ${SAVEPOINT}` : 'COMMIT'));
      // What the run has left in the session must not reach the pool.
      if (!this.session.isClean && (await this.use(() => this.session.outlastsTransaction())))
        this.lender.isDirty = true;
    }
    this.hasCommitted = true;
    if (this.isInsideApp) this.lender.notifyAtEnd(this.listeners.splice(0));
    this.giveBack();
  }

  /** A statement that will not be cancelled is not cut off, which would end the app's transaction too. The app waits for it instead. */
  rollback(fault: Error = rolledBack()): Promise<void> {
    this.fault = fault;
    if (this.phase === 'new' || this.phase === 'waiting' || this.phase === 'released') return Promise.resolve();
    return within(ROLLBACK_TIMEOUT_MS, (this.undoing ??= this.undo()), () => {});
  }

  protected async open(): Promise<void> {
    const { source, lender } = this;
    this.phase = 'waiting';
    await lender.lend(this);
    this.phase = 'connected';
    try {
      if (this.fault) throw this.fault;
      this.client = source.gate ? source.ownRunner() : lender.runner;
      this.raw = await source.storage.run(undefined, () => this.client.connect());
      await this.send((runner) => this.begin(runner));
    } catch (error) {
      this.giveBack();
      throw error;
    }
    if (source.hasSubscribers) this.restoreData = rememberData(lender.data);
    this.phase = 'begun';
    if (this.fault) throw this.fault;
  }

  /** Asks the database, because the runner knows nothing of a raw `BEGIN`, and lags behind a `COMMIT`. */
  private async begin(runner: QueryRunner): Promise<void> {
    const { dialect, gate, name } = this.source;
    if (dialect === 'postgres') {
      this.isInsideApp = await runner.query(SAVEPOINT).then(
        () => true,
        (error: { code?: string }) => (error.code === POSTGRES_NO_TRANSACTION ? false : Promise.reject(error)),
      );
    } else {
      this.isInsideApp = gate
        ? (gate.inTransaction ?? this.lender.runner.isTransactionActive)
        : await isInTransaction(this.source, runner);
      if (this.isInsideApp) await runner.query(SAVEPOINT);
    }
    if (this.isInsideApp) return;
    if (this.scope.joined?.get(this.source) === this.lender) {
      throw new TransactionError(
        `The app's transaction on the data source "${name}" ended before the run could use it. Await the run inside it.`,
      );
    }
    await runner.query('BEGIN');
  }

  private async undo(): Promise<void> {
    await this.interrupt();
    try {
      if (this.phase !== 'begun') return;
      const commands = this.isInsideApp ? [`ROLLBACK TO ${SAVEPOINT}`, `RELEASE ${SAVEPOINT}`] : ['ROLLBACK'];
      await this.sendIn(this.scopeAfterEnd, async (runner) => {
        for (const command of commands) await this.checkUndone(await runner.query(command));
        // The service that would have cleaned up is refused from now on.
        if (await this.session.outlastsTransaction()) this.lender.isDirty = true;
      });
    } catch {
      await this.abandon();
    } finally {
      this.restoreData?.();
      this.giveBack();
      this.lock.pass();
    }
  }

  /** What could not be undone must not be committed by the app, so its transaction is ended as well. */
  private async abandon(): Promise<void> {
    if (this.source.gate) await this.sendIn(this.scopeAfterEnd, (runner) => runner.query('ROLLBACK')).catch(() => {});
    else if (!this.client.isReleased) void closeConnection(this.raw);
  }

  private giveBack(): void {
    if (this.phase !== 'new') this.lender.takeBack(this);
    this.phase = 'released';
  }
}
