import type { QueryResult, QueryRunner } from 'typeorm';
import { TransactionError } from '../problems/errors.js';
import { rolledBack } from './connection.js';
import { runDry } from './dry-statement.js';
import { Level } from './level.js';
import type { Scope } from './scope.js';
import type { Source } from './source.js';
import { isPlainRead } from './sql/plain-read.js';
import { assertStaysInTransaction } from './sql/refusal.js';
import type { Transaction } from './transaction.js';

/** One query runner's part in a script's transaction. Its own transactions are savepoints. */
export class Participant {
  private readonly own: Level[] = [];
  private hasStarted = false;
  /** A savepoint that was still opening when this runner was made. Its code had not begun, so this is a sibling. */
  private readonly sibling: Level | undefined;
  private readonly home: Level | undefined;

  constructor(
    private readonly source: Source,
    private readonly scope: Scope,
    private readonly transaction: Transaction,
  ) {
    const savepoint = scope.savepoints?.get(source);
    this.sibling = savepoint?.state === 'opening' ? savepoint : undefined;
    this.home = this.sibling ? this.sibling.parent : savepoint;
  }

  /** The scope for a runner that is to work inside this one's transaction. */
  get innerScope(): Scope {
    return this.within(this.scope, this.findLevel());
  }

  connect(): Promise<unknown> {
    return this.findLevel().connection.use((runner) => runner.connect());
  }

  query(sql: string, parameters: unknown[] | undefined, structured: boolean | undefined): Promise<unknown> {
    const { changes, isHidden } = this.scope;
    const { dialect } = this.source;
    assertStaysInTransaction(sql, dialect!, changes !== undefined);
    const transmit = (level: Level): Promise<unknown> => {
      const { connection } = level;
      if (!changes) {
        const query = (runner: QueryRunner): Promise<unknown> => runner.query(sql, parameters, structured as true);
        return connection.use(query, dialect === 'mysql' && /\bCALL\b/i.test(sql));
      }
      const standsAlone = isHidden === true && level === this.transaction.levelOn(this.source);
      const running = connection.use(() => runDry(connection, { sql, parameters, changes, standsAlone }));
      return structured ? running : running.then(({ raw }: QueryResult) => raw as unknown);
    };
    const send = (level: Level): Promise<unknown> => {
      const sending = transmit(level);
      if (!level.parent) return sending;
      if (!isPlainRead(sql)) level.soil();
      return sending.catch((error: unknown) => {
        level.soil();
        throw error;
      });
    };
    const level = this.findLevel();
    if (!level.turn.isTaken && !level.isOver) return send(level);
    return Level.enter(() => this.findLevel(), isPlainRead(sql)).then((entered) => {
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
    const { source, transaction } = this;
    this.hasStarted = true;
    const parent = this.findLevel();
    const level = new Level(parent.connection, parent, true);
    // What the caller does next through the app's repositories belongs to the savepoint, and must not wait for it.
    const ambient = source.storage.getStore();
    if (ambient?.transaction === transaction) source.storage.enterWith(this.within(ambient, level));
    await level.open(() => transaction.levelOn(source, parent));
    this.own.push(level);
  }

  async commitTransaction(): Promise<void> {
    const level = this.own.at(-1);
    if (!level) return;
    if (this.findLevel() !== level) {
      throw new TransactionError(
        "Inside a script's transaction, query runners share a connection. End their transactions in reverse order.",
      );
    }
    await Level.enter(() => level);
    this.own.pop();
    await level.keep();
  }

  async rollbackTransaction(): Promise<void> {
    const level = this.own.pop();
    if (!this.hasStarted) this.transaction.veto ??= { reason: 'a query runner that had joined it asked for that' };
    if (!level || level.isOver) return;
    if (!this.ambientLevel?.isInside(level)) await level.turn.take();
    await level.undo();
  }

  /** Undefined when no transaction of its own was left open. */
  release(): Promise<void> | undefined {
    return this.own.splice(0)[0]?.undo();
  }

  private get ambientLevel(): Level | undefined {
    const { source } = this;
    const scope = source.storage.getStore();
    const level = scope?.savepoints?.get(source) ?? scope?.transaction?.knownLevelOn(source);
    return level === this.sibling || level?.state === 'opening' ? level?.parent : level;
  }

  private findLevel(): Level {
    const { source, transaction } = this;
    const own = this.own.at(-1);
    if (own?.isOver) throw rolledBack();
    const level = transaction.levelOn(source, own ?? this.home);
    if (!level.child) return level;
    const ambient = this.ambientLevel;
    return ambient?.isInside(level) ? transaction.levelOn(source, ambient) : level;
  }

  private within(scope: Scope, level: Level): Scope {
    return { ...scope, savepoints: new Map(scope.savepoints).set(this.source, level) };
  }
}
