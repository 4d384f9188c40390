import type { QueryResult, QueryRunner } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import type { Reach } from '../../catalog.js';
import { isolated, runDry } from '../../dry-statement.js';
import { catalogDenied, rolledBack } from '../../errors.js';
import { isolationWarning } from '../../isolation.js';
import { LocalState } from '../../local-state.js';
import { Savepoint } from '../../savepoint.js';
import { hasEarlyHooks, HOOKS_NOT_DEFERRED } from './commit-hooks.js';
import { rowCountOf } from './log-queries.js';
import type { RunnerConnection } from './runner-connection.js';
import type { RunnerTarget } from './source.js';
import type { RunnerEvents } from './runner-events.js';
import type { Scope } from '../../scope.js';
import { SessionHeldError, statementKey } from '../../session-holds.js';
import { assertSeesWrites } from '../../split-connections.js';
import { isPlainRead } from '../../sql/plain-read.js';
import { assertStaysInTransaction } from '../../sql/refusal.js';
import type { Transaction } from '../../transaction.js';

export const PARTICIPANT = Symbol('participant');
const WRITE_UNDONE = {
  code: 'WRITE_UNDONE',
  message:
    "A nested transaction was rolled back, and took with it a write that did not go through that transaction's " +
    'manager. Outside a script that write would have been kept. To keep it, make it after the nested transaction ' +
    'has ended, or inside outsideRun().',
};

/** Undefined for a runner that was not made inside a script's transaction. */
export function participantOf(runner: QueryRunner | undefined): Participant | undefined {
  return (runner as { [PARTICIPANT]?: Participant } | undefined)?.[PARTICIPANT];
}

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
    /** The runner that the app's code holds. Outside a script, each would have a connection of its own. */
    readonly user: QueryRunner,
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
      if (!isRead) this.noteWrite(savepoint, sql);
      const { holds, isBusy } = savepoint.connection;
      const mayBeHeldBack = isBusy || !holds.isEmpty;
      let sending = this.transmit(savepoint, isRead, sql, parameters, structured);
      if (mayBeHeldBack) {
        const key = (): string => statementKey(sql, parameters);
        const retry = (): Promise<unknown> => this.query(sql, parameters, structured);
        sending = sending.catch((error: unknown) => {
          if (error instanceof SessionHeldError) return holds.wait(this.user, key).then(retry);
          throw error;
        });
      }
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

  async startTransaction(isolation?: string): Promise<void> {
    const { target, transaction, events, nests } = this;
    const { storage } = target.source;
    this.hasStarted = true;
    const parent = this.findSavepoint();
    const savepoint = new Savepoint(parent.connection, parent.data, parent, nests ? 'nested' : 'runner');
    savepoint.user = this.user;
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
    // Its statements would wait for the other runner, whose own would wait for this savepoint.
    const { holds } = parent.connection;
    if (!holds.isEmpty) await holds.wait(this.user);
    await savepoint.open(() => transaction.savepointOn(target, parent));
    this.own.push(savepoint);
    const warning =
      isolation && !nests && !this.scope.changes && (await isolationWarning(parent.connection, isolation));
    if (warning) transaction.owner.warn(warning);
    if (!events) return;
    savepoint.connection.listeners.push(events.listener(savepoint, savepoint.ownData));
    await events.broadcast('AfterTransactionStart');
    if (savepoint.ownData) events.started(parent.data);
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
    if (hasEarlyHooks(this.target.source.dataSource)) this.transaction.owner.warn(HOOKS_NOT_DEFERRED);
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
    if (savepoint.hasWritesOfOthers && !this.scope.changes) this.transaction.owner.warn(WRITE_UNDONE);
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
    savepoint.markDirty(this.user);
    this.transaction.noteWrite(sql, source);
    if (!this.hasOwnTransaction) this.events?.wrote(savepoint);
  }

  private transmit(
    savepoint: Savepoint,
    isRead: boolean,
    sql: string,
    parameters?: unknown[],
    structured?: boolean,
  ): Promise<unknown> {
    const { user } = this;
    const { changes, isHidden, partOf } = this.scope;
    const connection = savepoint.connection as RunnerConnection;
    const { holds, session, source } = connection;
    const send = (reach?: Reach): Promise<unknown> => {
      const runner = connection.client;
      if (!isRead) connection.written.add(sql, source.dialect!);
      if (reach?.writes) this.transaction.noteUnknownWrite();
      if (reach?.denied) this.transaction.owner.warn(catalogDenied(reach.denied));
      if (!changes) return runner.query(sql, parameters, structured as true);
      const dry = { sql, reach, changes, rowCountOf, send: () => runner.query(sql, parameters, true) };
      const running = runDry<QueryResult>(connection, dry);
      return structured ? running : running.then(({ raw }) => raw as unknown);
    };
    if (source.dialect === 'sqlite') return connection.use(() => send());
    const sendIn = (local: LocalState | undefined): Promise<unknown> => {
      // The app's own runner is not released within the run, and its settings are meant for all that joins it.
      const canHold = participantOf(user) !== undefined;
      const open = savepoint.openLocalStates;
      const [isDry, isLone] = [changes !== undefined, !this.nests];
      return session.send({ sql, parameters, user, canHold, isDry, isLone, local, open, partOf }, send);
    };
    const proceed = (): Promise<unknown> => {
      // A real run would have sent it outside any transaction.
      const standsAlone =
        isHidden &&
        source.dialect === 'postgres' &&
        !connection.isInsideApp &&
        savepoint === this.transaction.savepointOn(this.target);
      return standsAlone ? isolated(connection, () => sendIn(LocalState.NONE)) : sendIn(savepoint.localState);
    };
    return connection.use(
      () => {
        if (!holds.isEmpty && holds.blocks(user, () => statementKey(sql, parameters))) throw new SessionHeldError();
        return source.hasLentRunner ? assertSeesWrites(sql, connection, this.transaction).then(proceed) : proceed();
      },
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
