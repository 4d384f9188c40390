import { messageOf, TransactionError } from '../common/errors.js';
import type { BegunTransactions } from './begun-transactions.js';
import type { ChangeLog } from './change-log.js';
import type { Connection } from './connection.js';
import { rolledBack, type TransactionOwner } from './errors.js';
import { InFlight } from './in-flight.js';
import { Savepoint } from './savepoint.js';
import type { Source } from './source.js';
import { WrittenTables } from './written-tables.js';

/** Where a transaction gets a connection: a database's pool, or a connection that the app holds. */
export interface Target<S extends Source = Source> {
  readonly source: S;
  /** The `data` that subscribers know the connection by, if it has one already. */
  readonly data?: object;
  /** Whether the app's transaction, if it has one open there, commits. */
  commits?(): Promise<boolean>;
  connect(scope: Scope, isHoldingAnother: boolean): Connection;
}

/** Says where database work goes. It follows the work through every `await`, timer and callback. */
export interface Scope {
  /** Without one, each statement commits by itself. */
  readonly transaction?: Transaction;
  /** Set when the transaction is there only for a dry run's sake, and scripts are to act as if there were none. */
  readonly isHidden?: boolean;
  /** Set when the transaction must commit whatever becomes of the app's. */
  readonly isIndependent?: boolean;
  /** The transaction that waits for this work to end. */
  readonly suspended?: Transaction;
  /** The app's open transactions, which take all of a data source's work in place of its pool. */
  readonly joined?: ReadonlyMap<Source, Target>;
  /** The innermost nested transaction on each connection. */
  readonly savepoints?: ReadonlyMap<Target, Savepoint>;
  /** Set where the transactions that the code begins by itself are to be noticed. */
  readonly begun?: BegunTransactions;
  /** The client whose own transaction was given as the run option `transaction`. Its local settings apply. */
  readonly partOf?: object;
  /** Set in a dry run. */
  readonly changes?: ChangeLog;
  /** Set while a connection sends a statement. The queries of the app's subscribers must not wait for it then. */
  readonly callback?: { readonly connection: Connection; isOver: boolean };
}

/** A script's transaction, on each data source that it comes to use. Inside another one, it is made of savepoints. */
export class Transaction {
  state: 'active' | 'committing' | 'committed' | 'rolled-back' = 'active';
  /** Why it can only roll back. */
  rollbackReason: { reason: string; cause?: unknown } | undefined = undefined;
  /** Counts the clients, such as query runners, that have joined. */
  uses = 0;
  readonly inFlight = new InFlight();
  /** For the work that runs in it. */
  readonly scope: Scope;
  /** The `data` of its real runners, in which subscribers keep things until the commit. */
  readonly data = {};
  readonly written = new WrittenTables();
  private readonly savepoints = new Map<Target, Savepoint>();
  private ending: Promise<void> | undefined = undefined;
  private onEnd: (() => void)[] | undefined = undefined;

  constructor(
    { changes, isHidden, isIndependent, suspended, joined, partOf }: Scope,
    readonly owner: TransactionOwner,
    /** The scope of the transaction that this one is nested in. */
    readonly outer?: Scope,
  ) {
    this.scope = { transaction: this, changes, isHidden, isIndependent, suspended, joined, partOf };
  }

  get isOver(): boolean {
    return this.state === 'committed' || this.state === 'rolled-back';
  }

  get isAdmitting(): boolean {
    return this.state === 'active' && this.inFlight.isAdmitting;
  }

  get holdsConnection(): boolean {
    const around = this.outer?.transaction ?? this.scope.suspended;
    return !this.isOver && (this.savepoints.size > 0 || around?.holdsConnection === true);
  }

  /** Those of the outermost transaction. */
  get connections(): Connection[] {
    return this.outer?.transaction!.connections ?? [...this.savepoints.values()].map(({ connection }) => connection);
  }

  isInside(other: Transaction): boolean {
    const around = this.outer?.transaction;
    return around !== undefined && (around === other || around.isInside(other));
  }

  /** Whether code in `scope` was set off by the outermost transaction around this one. */
  isRelatedTo(scope: Scope | undefined): boolean {
    const other = scope?.transaction ?? scope?.suspended;
    return (
      other !== undefined &&
      (other.outermost === this.outermost || this.isRelatedTo({ suspended: other.scope.suspended }))
    );
  }

  /** Undefined when neither this transaction nor one around it has used the target. */
  knownSavepointOn(target: Target): Savepoint | undefined {
    return this.savepoints.get(target) ?? this.outer?.transaction?.knownSavepointOn(target);
  }

  dataOn(target: Target): object {
    const { outer } = this;
    if (!outer) return target.data ?? this.data;
    const savepoint = outer.savepoints?.get(target);
    return savepoint && !savepoint.isOver ? savepoint.data : outer.transaction!.dataOn(target);
  }

  noteWrite(sql: string, source: Source): void {
    this.written.add(sql, source.dialect!);
    this.outer?.transaction!.noteWrite(sql, source);
  }

  noteUnknownWrite(): void {
    this.written.addUnknown();
    this.outer?.transaction!.noteUnknownWrite();
  }

  ended(): Promise<void> {
    return new Promise((resolve) => this.whenEnded(resolve));
  }

  /** Whether its work is kept in the end, which the transactions around it decide too, the app's included. */
  async isKept(): Promise<boolean> {
    const outer = this.outer?.transaction;
    const { joined } = this.scope;
    const ofApp = new Promise<boolean[]>((resolve) =>
      this.whenEnded(() => {
        const targets = this.state === 'committed' ? [...(joined?.values() ?? []), ...this.savepoints.keys()] : [];
        resolve(Promise.all(targets.map((target) => target.commits?.() ?? true)));
      }),
    );
    const [around, ofTargets] = await Promise.all([outer?.isKept() ?? true, ofApp]);
    return around && this.state === 'committed' && !ofTargets.includes(false);
  }

  /** Where a statement goes: the innermost of `inner` and those around it that has not ended. */
  savepointOn(target: Target, inner?: Savepoint): Savepoint {
    if (this.state !== 'active') throw rolledBack();
    const base = this.savepoints.get(target) ?? this.addSavepoint(target);
    let savepoint = inner?.isInside(base) ? inner : base;
    while (savepoint !== base && savepoint.isOver) savepoint = savepoint.parent!;
    return savepoint;
  }

  /** Waits for the work in flight. Undefined when there is none. */
  drain(): Promise<void> | undefined {
    return this.inFlight.isEmpty || this.state !== 'active' ? undefined : this.inFlight.drain(this.savepoints);
  }

  assertNotLost(): void {
    if (this.state === 'active') for (const { connection } of this.savepoints.values()) connection.assertNotLost();
  }

  /** Commits, or else rolls back and rejects. */
  commit(): Promise<void> {
    if (this.state !== 'active') return Promise.reject(rolledBack());
    this.state = 'committing';
    return (this.ending = this.commitAll());
  }

  /** Never rejects. A commit that has begun is waited for instead. */
  rollback(): Promise<void> {
    return this.ending?.catch(() => {}) ?? (this.ending = this.undoAll());
  }

  private get outermost(): Transaction {
    return this.outer?.transaction?.outermost ?? this;
  }

  private whenEnded(listener: () => void): void {
    if (this.isOver) listener();
    else (this.onEnd ??= []).push(listener);
  }

  private addSavepoint(target: Target): Savepoint {
    const { outer } = this;
    let savepoint: Savepoint;
    if (outer) {
      const findParent = (): Savepoint => outer.transaction!.savepointOn(target, outer.savepoints?.get(target));
      const parent = findParent();
      savepoint = new Savepoint(parent.connection, parent.data, parent);
      savepoint.wouldCommit = outer.isHidden === true;
      // The statements that wait for the savepoint report its failure.
      savepoint.open(findParent).catch(() => {});
    } else {
      savepoint = new Savepoint(target.connect(this.scope, this.holdsConnection), this.dataOn(target));
    }
    this.savepoints.set(target, savepoint);
    return savepoint;
  }

  private async commitAll(): Promise<void> {
    const committed: string[] = [];
    let committing: Source | undefined;
    try {
      this.assertMayCommit();
      for (const { connection } of this.outer ? [] : this.savepoints.values()) {
        const checking = connection.verify();
        if (checking) await checking;
      }
      for (const [{ source }, savepoint] of this.savepoints) {
        committing = source;
        const pending = this.outer ? savepoint.keep() : savepoint.connection.commit();
        if (pending) await pending;
        committed.push(source.name);
      }
    } catch (error) {
      await this.undoAll();
      throw committing ? commitFailure(committing.name, this.outer ? [] : committed, error) : error;
    }
    this.finish('committed');
    this.passOnWarnings();
    // The app may still roll its own transaction back.
    if (!this.outer && this.connections.some(({ isInsideApp }) => isInsideApp)) {
      void this.isKept().then((isKept) => isKept || this.reportRollback());
    }
    for (const { connection } of this.outer ? [] : this.savepoints.values()) {
      const notifying = connection.notify();
      if (notifying) await notifying;
    }
  }

  private assertMayCommit(): void {
    for (const { child } of this.savepoints.values()) {
      if (child) this.rollbackReason ??= { reason: 'a nested transaction was left open. Commit it or roll it back' };
    }
    if (!this.rollbackReason) return;
    const { reason, cause } = this.rollbackReason;
    throw new TransactionError(`The transaction was rolled back, because ${reason}.`, cause ? { cause } : {});
  }

  private async undoAll(): Promise<void> {
    this.finish('rolled-back');
    this.inFlight.stopWaiting();
    const undo = (savepoint: Savepoint): Promise<void> => {
      if (this.outer) return savepoint.undo();
      savepoint.end('closed');
      return savepoint.connection.rollback().then(() => savepoint.connection.notify());
    };
    await Promise.all([...this.savepoints.values()].map(undo));
    this.passOnWarnings();
    // The transactions inside a dry run are reported with it.
    if (!this.scope.changes || this.scope.changes !== this.outer?.changes) this.reportRollback();
  }

  private passOnWarnings(): void {
    for (const { connection } of this.savepoints.values()) {
      for (const warning of connection.warnings.splice(0)) this.owner.warn(warning);
    }
  }

  private reportRollback(): void {
    const tables = [...this.written.read()];
    if (tables.length > 0) this.owner.rolledBack(tables.filter((table) => table !== null));
  }

  private finish(state: 'committed' | 'rolled-back'): void {
    this.state = state;
    this.onEnd?.forEach((resolve) => resolve());
  }
}

function commitFailure(name: string, committed: string[], cause: unknown): TransactionError {
  const others = committed.length > 0 ? ` It had already committed on "${committed.join('", "')}".` : '';
  return new TransactionError(
    `The commit failed on the data source "${name}": ${messageOf(cause)}.${others} ` +
      'If the connection was lost, check whether the database took it.',
    { cause },
  );
}
