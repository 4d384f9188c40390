import { messageOf, TransactionError } from '../common/errors.js';
import type { Connection } from './connection.js';
import { rolledBack, type TransactionOwner } from './errors.js';
import { InFlight } from './in-flight.js';
import { Savepoint } from './savepoint.js';
import type { Scope, Target } from './scope.js';
import type { Source } from './adapters/typeorm/source.js';
import { WrittenTables } from './written-tables.js';

/** A script's transaction, on each data source that it comes to use. Inside another one, it is made of savepoints. */
export class Transaction {
  state: 'active' | 'committing' | 'committed' | 'rolled-back' = 'active';
  /** Why it can only roll back. */
  rollbackReason: { reason: string; cause?: unknown } | undefined = undefined;
  /** Counts the query runners that have joined. */
  uses = 0;
  readonly inFlight = new InFlight();
  /** For the work that runs in it. */
  readonly scope: Scope;
  /** The `data` of its real runners, in which subscribers keep things until the commit. */
  readonly data = {};
  readonly written = new WrittenTables();
  private readonly levels = new Map<Target, Savepoint>();
  private ending: Promise<void> | undefined = undefined;
  private onEnd: (() => void)[] | undefined = undefined;

  constructor(
    { changes, isHidden, isIndependent, suspended, joined }: Scope,
    readonly owner: TransactionOwner,
    /** The scope of the transaction that this one is nested in. */
    readonly outer?: Scope,
  ) {
    this.scope = { transaction: this, changes, isHidden, isIndependent, suspended, joined };
  }

  get isOver(): boolean {
    return this.state === 'committed' || this.state === 'rolled-back';
  }

  get isAdmitting(): boolean {
    return this.state === 'active' && this.inFlight.isAdmitting;
  }

  get holdsConnection(): boolean {
    const around = this.outer?.transaction ?? this.scope.suspended;
    return !this.isOver && (this.levels.size > 0 || around?.holdsConnection === true);
  }

  /** Those of the outermost transaction. */
  get connections(): Connection[] {
    return this.outer?.transaction!.connections ?? [...this.levels.values()].map(({ connection }) => connection);
  }

  isInside(other: Transaction): boolean {
    const around = this.outer?.transaction;
    return around !== undefined && (around === other || around.isInside(other));
  }

  /** Undefined when neither this transaction nor one around it has used the target. */
  knownSavepointOn(target: Target): Savepoint | undefined {
    return this.levels.get(target) ?? this.outer?.transaction?.knownSavepointOn(target);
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

  ended(): Promise<void> {
    return new Promise((resolve) => this.whenEnded(resolve));
  }

  /** Whether its work is kept in the end, which the transactions around it decide too, the app's included. */
  async isKept(): Promise<boolean> {
    const outer = this.outer?.transaction;
    const { joined } = this.scope;
    const ofApp = new Promise<boolean[]>((resolve) =>
      this.whenEnded(() => {
        const targets = this.state === 'committed' ? [...(joined?.values() ?? []), ...this.levels.keys()] : [];
        resolve(Promise.all(targets.map((target) => target.commits?.() ?? true)));
      }),
    );
    const [around, ofTargets] = await Promise.all([outer?.isKept() ?? true, ofApp]);
    return around && this.state === 'committed' && !ofTargets.includes(false);
  }

  /** Where a statement goes: the innermost of `savepoint` and those around it that has not ended. */
  savepointOn(target: Target, savepoint?: Savepoint): Savepoint {
    if (this.state !== 'active') throw rolledBack();
    const base = this.levels.get(target) ?? this.addLevel(target);
    let level = savepoint?.isInside(base) ? savepoint : base;
    while (level !== base && level.isOver) level = level.parent!;
    return level;
  }

  /** Waits for the work in flight. Undefined when there is none. */
  drain(): Promise<void> | undefined {
    return this.inFlight.isEmpty || this.state !== 'active' ? undefined : this.inFlight.drain(this.levels);
  }

  /** Commits, or else rolls back and rejects. */
  commit(): Promise<void> {
    if (this.state !== 'active') return Promise.reject(rolledBack());
    this.state = 'committing';
    return (this.ending = this.commitLevels());
  }

  /** Never rejects. A commit that has begun is waited for instead. */
  rollback(): Promise<void> {
    return this.ending?.catch(() => {}) ?? (this.ending = this.undoLevels());
  }

  private whenEnded(listener: () => void): void {
    if (this.isOver) listener();
    else (this.onEnd ??= []).push(listener);
  }

  private addLevel(target: Target): Savepoint {
    const { outer } = this;
    let level: Savepoint;
    if (outer) {
      const findParent = (): Savepoint => outer.transaction!.savepointOn(target, outer.savepoints?.get(target));
      const parent = findParent();
      level = new Savepoint(parent.connection, parent.data, parent);
      // The statements that wait for the level report its failure.
      level.open(findParent).catch(() => {});
    } else {
      level = new Savepoint(target.connect(this.scope, this.holdsConnection), this.dataOn(target));
    }
    this.levels.set(target, level);
    return level;
  }

  private async commitLevels(): Promise<void> {
    const committed: string[] = [];
    let committing: Source | undefined;
    try {
      this.assertMayCommit();
      for (const { connection } of this.outer ? [] : this.levels.values()) {
        const doubt = connection.verify();
        if (doubt) await doubt;
      }
      for (const [{ source }, level] of this.levels) {
        committing = source;
        const pending = this.outer ? level.keep() : level.connection.commit();
        if (pending) await pending;
        committed.push(source.name);
      }
    } catch (error) {
      await this.undoLevels();
      throw committing ? commitFailure(committing.name, this.outer ? [] : committed, error) : error;
    }
    this.finish('committed');
    for (const { connection } of this.outer ? [] : this.levels.values()) {
      const hearing = connection.notify();
      if (hearing) await hearing;
    }
  }

  private assertMayCommit(): void {
    for (const { child } of this.levels.values()) {
      if (child) this.rollbackReason ??= { reason: 'a nested transaction was left open. Commit it or roll it back' };
    }
    if (!this.rollbackReason) return;
    const { reason, cause } = this.rollbackReason;
    throw new TransactionError(`The transaction was rolled back, because ${reason}.`, cause ? { cause } : {});
  }

  private async undoLevels(): Promise<void> {
    this.finish('rolled-back');
    this.inFlight.stopWaiting();
    const undo = (level: Savepoint): Promise<void> => {
      if (this.outer) return level.undo();
      level.end('closed');
      return level.connection.rollback().then(() => level.connection.notify());
    };
    await Promise.all([...this.levels.values()].map(undo));
    // The transactions inside a dry run are reported with it.
    if (this.scope.changes && this.scope.changes === this.outer?.changes) return;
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
