import type { QueryResult, QueryRunner } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { runDry } from '../../dry-statement.js';
import { rolledBack } from '../../errors.js';
import { Savepoint } from '../../savepoint.js';
import type { RunnerEvents } from './runner-events.js';
import type { Scope, Target } from '../../scope.js';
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
    readonly target: Target,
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
    return this.within(this.scope, this.findLevel());
  }

  connect(): Promise<unknown> {
    return this.findLevel().connection.use((runner) => runner.connect());
  }

  query(sql: string, parameters: unknown[] | undefined, structured: boolean | undefined): Promise<unknown> {
    assertStaysInTransaction(sql, this.target.source.dialect!, this.scope.changes !== undefined);
    const isRead = isPlainRead(sql);
    const send = (level: Savepoint): Promise<unknown> => {
      assertSeesOwnWrites(sql, level.connection, this.transaction);
      if (!isRead) this.noteWrite(level, sql);
      const sending = this.transmit(level, sql, parameters, structured);
      if (!level.parent) return sending;
      return sending.catch((error: unknown) => {
        level.markDirty();
        throw error;
      });
    };
    const level = this.findLevel();
    if (!level.turn.isTaken && !level.isOver) return send(level);
    return Savepoint.enter(() => this.findLevel(), isRead).then((entered) => {
      if (!entered) return send(this.findLevel());
      try {
        if (entered.isOver) throw rolledBack();
        return send(entered);
      } finally {
        entered.turn.pass();
      }
    });
  }

  async startTransaction(): Promise<void> {
    const { target, transaction, events, nests } = this;
    const { storage } = target.source;
    this.hasStarted = true;
    const parent = this.findLevel();
    const level = new Savepoint(parent.connection, parent.data, parent, nests ? 'nested' : 'runner');
    // What the caller does next through the app's repositories belongs to the savepoint, and must not wait for it.
    const ambient = storage.getStore();
    if (ambient?.transaction === transaction) storage.enterWith(this.within(ambient, level));
    if (events) {
      if (!nests) level.ownData = events.enter();
      await events.broadcast('BeforeTransactionStart').catch((error: unknown) => {
        level.end('lost');
        throw error;
      });
    }
    await level.open(() => transaction.savepointOn(target, parent));
    this.own.push(level);
    if (!events) return;
    level.connection.listeners.push(events.listener(level, level.ownData));
    await events.broadcast('AfterTransactionStart');
  }

  async commitTransaction(): Promise<void> {
    const level = this.own.at(-1);
    if (!level) return;
    if (this.findLevel() !== level) {
      throw new TransactionError(
        "Inside a script's transaction, query runners share a connection. End their transactions in reverse order.",
      );
    }
    if (this.events) await this.events.broadcast('BeforeTransactionCommit');
    await Savepoint.enter(() => level);
    this.leave();
    await level.keep();
  }

  async rollbackTransaction(): Promise<void> {
    const level = this.own.at(-1);
    if (!this.hasStarted)
      this.transaction.rollbackReason ??= { reason: 'a query runner that had joined it asked for that' };
    if (!level) return;
    if (this.events && !level.isOver) await this.events.broadcast('BeforeTransactionRollback');
    this.leave();
    if (level.isOver) return;
    if (!this.ambientLevel?.isInside(level)) await level.turn.take();
    await level.undo();
  }

  /** Undefined when no transaction of its own was left open. */
  release(): Promise<void> | undefined {
    return this.own.splice(0)[0]?.undo();
  }

  /** Has the runner hear of the outcome, although it sends nothing itself. */
  listen(): void {
    if (!this.hasOwnTransaction) this.events?.wrote(this.findLevel());
  }

  private leave(): void {
    if (this.own.pop()?.ownData) this.events!.leave();
  }

  private noteWrite(level: Savepoint, sql: string): void {
    const { source } = this.target;
    level.markDirty();
    level.connection.written.add(sql, source.dialect!);
    this.transaction.noteWrite(sql, source);
    if (!this.hasOwnTransaction) this.events?.wrote(level);
  }

  private transmit(level: Savepoint, sql: string, parameters?: unknown[], structured?: boolean): Promise<unknown> {
    const { changes, isHidden } = this.scope;
    const { connection } = level;
    const send = (runner: QueryRunner): Promise<unknown> => {
      if (!changes) return runner.query(sql, parameters, structured as true);
      const standsAlone =
        isHidden === true && !connection.isInsideApp && level === this.transaction.savepointOn(this.target);
      const running = runDry(connection, { sql, parameters, changes, standsAlone });
      return structured ? running : running.then(({ raw }: QueryResult) => raw as unknown);
    };
    return connection.use(
      (runner) => connection.session.note(sql, parameters, level.localState)?.then(() => send(runner)) ?? send(runner),
      connection.source.dialect === 'mysql' && /\bCALL\b/i.test(sql),
    );
  }

  private get ambientLevel(): Savepoint | undefined {
    const { target } = this;
    const scope = target.source.storage.getStore();
    const level = scope?.savepoints?.get(target) ?? scope?.transaction?.knownSavepointOn(target);
    return level === this.sibling || level?.state === 'opening' ? level?.parent : level;
  }

  private findLevel(): Savepoint {
    const { target, transaction } = this;
    const own = this.own.at(-1);
    if (own?.isOver) throw rolledBack();
    const level = transaction.savepointOn(target, own ?? this.home);
    if (!level.child) return level;
    const ambient = this.ambientLevel;
    return ambient?.isInside(level) ? transaction.savepointOn(target, ambient) : level;
  }

  private within(scope: Scope, level: Savepoint): Scope {
    return { ...scope, savepoints: new Map(scope.savepoints).set(this.target, level) };
  }
}
