import type { QueryResult, QueryRunner } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { runDry } from '../../dry-statement.js';
import { rolledBack } from '../../errors.js';
import { Savepoint } from '../../savepoint.js';
import { rowCountOf } from './log-queries.js';
import type { RunnerConnection } from './runner-connection.js';
import type { RunnerTarget } from './source.js';
import type { RunnerEvents } from './runner-events.js';
import type { Scope } from '../../scope.js';
import { assertSeesOwnWrites } from '../../split-connections.js';
import { isPlainRead } from '../../sql/plain-read.js';
import { assertStaysInTransaction } from '../../sql/refusal.js';
import type { Transaction } from '../../transaction.js';

/** One query runner's part in a script's transaction. Its own transactions are savepoints. */
export class Participant {
  /** Set when the data source has subscribers. */
  events: RunnerEvents | undefined = undefined;
  private readonly own: Savepoint[] = [];
  private hasStarted = false;
  /** A savepoint that was still opening when this runner was made. Its code had not begun, so this is a sibling. */
  private readonly sibling: Savepoint | undefined;
  private readonly home: Savepoint | undefined;

  constructor(
    readonly target: RunnerTarget,
    private readonly scope: Scope,
    readonly transaction: Transaction,
    /** Whether the runner knows itself to be in a transaction already. */
    private readonly isNested = false,
  ) {
    const savepoint = scope.savepoints?.get(target);
    this.sibling = savepoint?.state === 'opening' ? savepoint : undefined;
    this.home = this.sibling ? this.sibling.parent : savepoint;
  }

  get hasOwnTransaction(): boolean {
    return this.own.length > 0;
  }

  /** Whether a transaction that the runner began now would be a savepoint outside a script too. */
  get nests(): boolean {
    return this.isNested || this.hasOwnTransaction;
  }

  /** Where subscribers keep the rows of the transaction around the runner. */
  get sharedData(): object {
    return this.home && !this.home.isOver ? this.home.data : this.transaction.dataOn(this.target);
  }

  /** The scope for a runner that is to work inside this one's transaction. */
  get innerScope(): Scope {
    return this.within(this.scope, this.findSavepoint());
  }

  connect(): Promise<unknown> {
    return (this.findSavepoint().connection as RunnerConnection).use((runner) => runner.connect());
  }

  query(sql: string, parameters: unknown[] | undefined, structured: boolean | undefined): Promise<unknown> {
    assertStaysInTransaction(sql, this.target.source.dialect!, this.scope.changes !== undefined);
    const isRead = isPlainRead(sql);
    const send = (savepoint: Savepoint): Promise<unknown> => {
      if (this.target.source.hasLentRunner) assertSeesOwnWrites(sql, savepoint.connection, this.transaction);
      if (!isRead) this.noteWrite(savepoint, sql);
      const sending = this.transmit(savepoint, sql, parameters, structured);
      if (!savepoint.parent) return sending;
      return sending.catch((error: unknown) => {
        savepoint.markDirty();
        throw error;
      });
    };
    const savepoint = this.findSavepoint();
    if (!savepoint.lock.isTaken && !savepoint.isOver) return send(savepoint);
    return Savepoint.enter(() => this.findSavepoint(), isRead).then((entered) => {
      if (!entered) return send(this.findSavepoint());
      try {
        if (entered.isOver) throw rolledBack();
        return send(entered);
      } finally {
        entered.lock.pass();
      }
    });
  }

  async startTransaction(): Promise<void> {
    const { target, transaction, events, nests } = this;
    const { storage } = target.source;
    this.hasStarted = true;
    const parent = this.findSavepoint();
    const savepoint = new Savepoint(parent.connection, parent.data, parent, nests ? 'nested' : 'runner');
    // What the caller does next through the app's repositories belongs to the savepoint, and must not wait for it.
    const ambient = storage.getStore();
    if (ambient?.transaction === transaction) storage.enterWith(this.within(ambient, savepoint));
    if (events) {
      if (!nests) savepoint.ownData = events.enter();
      await events.broadcast('BeforeTransactionStart').catch((error: unknown) => {
        savepoint.end('lost');
        throw error;
      });
    }
    await savepoint.open(() => transaction.savepointOn(target, parent));
    this.own.push(savepoint);
    if (!events) return;
    savepoint.connection.listeners.push(events.listener(savepoint, savepoint.ownData));
    await events.broadcast('AfterTransactionStart');
  }

  async commitTransaction(): Promise<void> {
    const savepoint = this.own.at(-1);
    if (!savepoint) return;
    if (this.findSavepoint() !== savepoint) {
      throw new TransactionError(
        "Inside a script's transaction, query runners share a connection. End their transactions in reverse order.",
      );
    }
    if (this.events) await this.events.broadcast('BeforeTransactionCommit');
    await Savepoint.enter(() => savepoint);
    this.leave();
    await savepoint.keep();
  }

  async rollbackTransaction(): Promise<void> {
    const savepoint = this.own.at(-1);
    if (!this.hasStarted)
      this.transaction.rollbackReason ??= { reason: 'a query runner that had joined it asked for that' };
    if (!savepoint) return;
    if (this.events && !savepoint.isOver) await this.events.broadcast('BeforeTransactionRollback');
    this.leave();
    if (savepoint.isOver) return;
    if (!this.ambientSavepoint?.isInside(savepoint)) await savepoint.lock.take();
    await savepoint.undo();
  }

  /** Undefined when no transaction of its own was left open. */
  release(): Promise<void> | undefined {
    return this.own.splice(0)[0]?.undo();
  }

  /** Has the runner hear of the outcome, although it sends nothing itself. */
  listen(): void {
    if (!this.hasOwnTransaction) this.events?.wrote(this.findSavepoint());
  }

  private leave(): void {
    if (this.own.pop()?.ownData) this.events!.leave();
  }

  private noteWrite(savepoint: Savepoint, sql: string): void {
    const { source } = this.target;
    savepoint.markDirty();
    savepoint.connection.written.add(sql, source.dialect!);
    this.transaction.noteWrite(sql, source);
    if (!this.hasOwnTransaction) this.events?.wrote(savepoint);
  }

  private transmit(savepoint: Savepoint, sql: string, parameters?: unknown[], structured?: boolean): Promise<unknown> {
    const { changes, isHidden } = this.scope;
    const connection = savepoint.connection as RunnerConnection;
    const send = (runner: QueryRunner): Promise<unknown> => {
      if (!changes) return runner.query(sql, parameters, structured as true);
      const standsAlone =
        isHidden === true && !connection.isInsideApp && savepoint === this.transaction.savepointOn(this.target);
      const running = runDry<QueryResult>(connection, {
        sql,
        parameters,
        changes,
        standsAlone,
        rowCountOf,
        send: () => runner.query(sql, parameters, true),
      });
      return structured ? running : running.then(({ raw }) => raw as unknown);
    };
    return connection.use(
      (runner) =>
        connection.session.note(sql, parameters, savepoint.localState)?.then(() => send(runner)) ?? send(runner),
      connection.source.dialect === 'mysql' && /\bCALL\b/i.test(sql),
    );
  }

  private get ambientSavepoint(): Savepoint | undefined {
    const { target } = this;
    const scope = target.source.storage.getStore();
    const savepoint = scope?.savepoints?.get(target) ?? scope?.transaction?.knownSavepointOn(target);
    return savepoint === this.sibling || savepoint?.state === 'opening' ? savepoint?.parent : savepoint;
  }

  private findSavepoint(): Savepoint {
    const { target, transaction } = this;
    const own = this.own.at(-1);
    if (own?.isOver) throw rolledBack();
    const savepoint = transaction.savepointOn(target, own ?? this.home);
    if (!savepoint.child) return savepoint;
    const ambient = this.ambientSavepoint;
    return ambient?.isInside(savepoint) ? transaction.savepointOn(target, ambient) : savepoint;
  }

  private within(scope: Scope, savepoint: Savepoint): Scope {
    return { ...scope, savepoints: new Map(scope.savepoints).set(this.target, savepoint) };
  }
}
