import type { QueryRunner } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { BorrowedConnection, type RunnerLender } from './borrowed-connection.js';
import { closeConnection, type Connection } from '../../connection.js';
import type { Scope } from '../../scope.js';
import type { TypeOrmSource } from './source.js';
import { notifyAll, type EndListener } from '../../subscribers.js';
import { watchIdle } from '../../watch-idle.js';

const TICK_MS = 250;
const MAX_IDLE_MS = 5000;
const CONTROL = /^\s*(?:(COMMIT|END)|(ROLLBACK\b(?![^;]*\bTO\b)|ABORT)|(SAVEPOINT)|(ROLLBACK)|RELEASE)\b/i;

/**
 * A query runner that the app made outside any run. One run at a time may borrow its connection. The app's own
 * statements wait meanwhile, or they would be rolled back with the run's.
 */
export class AppRunner implements RunnerLender {
  isDirty = false;
  private borrower: BorrowedConnection | undefined = undefined;
  private appCalls = 0;
  private waiting: (() => void)[] = [];
  /** Who waits for the app's transaction to end: a list for it, and one for each savepoint that it has made since. */
  private listeners: EndListener[][] | undefined = undefined;

  constructor(
    readonly source: TypeOrmSource,
    readonly runner: QueryRunner,
    /** Resolves once the statements that began before there was a guard have reached the driver. */
    private readonly guarded: Promise<void>,
  ) {}

  get data(): object {
    return this.runner.data;
  }

  connect(scope: Scope): Connection {
    return new BorrowedConnection(this, scope);
  }

  async lend(borrower: BorrowedConnection): Promise<void> {
    await this.guarded;
    while (this.borrower || this.appCalls > 0) await this.change();
    this.borrower = borrower;
  }

  takeBack(borrower: Connection): void {
    if (this.borrower === borrower) this.borrower = undefined;
    this.wake();
  }

  notifyAtEnd(listeners: EndListener[]): void {
    for (const listener of listeners) (this.listeners ??= [[]]).at(-1)!.push(listener);
  }

  commits(): Promise<boolean> {
    if (!this.runner.isTransactionActive) return Promise.resolve(true);
    return new Promise((resolve) => this.notifyAtEnd([async (isCommitted) => resolve(isCommitted)]));
  }

  /** Sends a statement of the app's own, once no run has the connection. */
  async admit<T>(sql: string, send: () => Promise<T>): Promise<T> {
    while (this.borrower) await this.waitFor(this.borrower);
    this.appCalls += 1;
    let result: T;
    try {
      result = await send();
    } finally {
      if (--this.appCalls === 0) this.wake();
    }
    if (this.listeners) this.follow(sql);
    return result;
  }

  /** The pool must not get the connection while a run's transaction is open on it. */
  release(release: () => Promise<void>): Promise<void> {
    if (!this.borrower && !this.isDirty && !this.listeners) return release();
    const releasing = async (): Promise<void> => {
      while (this.borrower) await this.change();
      if (this.isDirty && !this.runner.isReleased) void closeConnection(await this.runner.connect());
      this.isDirty = false;
      if (this.listeners) this.follow('ROLLBACK');
      await release();
    };
    // It may be the run itself that waits for this call.
    releasing().catch(() => {});
    return Promise.resolve();
  }

  private follow(sql: string): void {
    const [match, commit, rollback, savepoint, rollbackTo] = CONTROL.exec(sql) ?? [];
    const lists = this.listeners!;
    if (match === undefined) return;
    if (savepoint) return void lists.push([]);
    const ended = commit || rollback ? lists.splice(0).flat() : lists.pop()!;
    if (lists.length === 0) this.listeners = undefined;
    if (commit || rollback || rollbackTo) void notifyAll(ended, commit !== undefined);
    else this.notifyAtEnd(ended);
  }

  /** A run that sends nothing may be waiting for this very call. The app goes first. */
  private async waitFor(borrower: BorrowedConnection): Promise<void> {
    const check = (idleMs: number): undefined => {
      if (idleMs >= MAX_IDLE_MS) void borrower.rollback(this.wantedBack());
    };
    const givenBack = async (): Promise<void> => {
      while (this.borrower === borrower) await this.change();
    };
    await watchIdle(borrower, TICK_MS, check, givenBack());
  }

  private wantedBack(): TransactionError {
    return new TransactionError(
      `The run's work on a query runner of the data source "${this.source.name}" was rolled back: the app waited ` +
        `${MAX_IDLE_MS} ms to use that runner while the run sent nothing. ` +
        'Await the run before using the runner again. Inside outsideRun(), use a new runner, not that of the transaction around the run.',
    );
  }

  private change(): Promise<void> {
    return new Promise((resolve) => void this.waiting.push(resolve));
  }

  private wake(): void {
    if (this.waiting.length > 0) for (const resolve of this.waiting.splice(0)) resolve();
  }
}
