import { setImmediate } from 'node:timers';
import type { DataSource } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';

const DEFAULT_TIMEOUT_MS = 5000;
const POLL_MS = 2;

interface Holder {
  /** Its subscribers hear of that before it leaves, and may use the connection then. */
  readonly hasEnded: boolean;
}

/**
 * SQLite has one connection, so a script's transaction must have it alone: the app's own work would be rolled back
 * with it. The app goes first, so it never waits for more than one script.
 */
export class SqliteGate {
  private holder: Holder | undefined;
  private readonly appQueue = new Set<() => void>();
  private readonly scriptQueue = new Map<() => void, NodeJS.Timeout>();
  private hostCalls = 0;
  /** At first, so that a statement that began before there was a gate can end. */
  private isAdvancing = true;
  private readonly timeoutMs: number;

  constructor(
    private readonly name: string,
    private readonly dataSource: DataSource,
  ) {
    const { timeout, busyTimeout } = dataSource.options as { timeout?: number; busyTimeout?: number };
    this.timeoutMs = timeout ?? busyTimeout ?? DEFAULT_TIMEOUT_MS;
    setImmediate(this.advance);
  }

  get database(): { inTransaction?: boolean } | undefined {
    return (this.dataSource.driver as { databaseConnection?: object }).databaseConnection;
  }

  /** What the connection itself says. Only better-sqlite3 does. */
  get inTransaction(): boolean | undefined {
    return this.database?.inTransaction;
  }

  /** Runs a call of the app's own, once no script's transaction is open. */
  async admit<T>(call: () => Promise<T>): Promise<T> {
    while (this.isHeld) await this.waitAsHost();
    this.hostCalls += 1;
    try {
      return await call();
    } finally {
      this.hostCalls -= 1;
    }
  }

  /** Undefined when the connection was free. */
  take(holder: Holder): Promise<void> | undefined {
    if (!this.isHeld && !this.isAdvancing && !this.isHostAtWork) return void (this.holder = holder);
    return new Promise((resolve, reject) => {
      const enter = (): void => {
        this.holder = holder;
        resolve();
      };
      const giveUp = (): void => {
        this.scriptQueue.delete(enter);
        reject(this.tooLong());
      };
      this.scriptQueue.set(enter, setTimeout(giveUp, this.timeoutMs));
      this.advanceSoon();
    });
  }

  leave(holder: Holder): void {
    if (this.holder === holder) this.holder = undefined;
    this.advanceSoon();
  }

  private get isHeld(): boolean {
    return this.holder !== undefined && !this.holder.hasEnded;
  }

  private get isHostAtWork(): boolean {
    if (this.hostCalls > 0) return true;
    return this.inTransaction ?? this.dataSource.driver.createQueryRunner('master').isTransactionActive;
  }

  private waitAsHost(): Promise<void> {
    return new Promise((resolve, reject) => {
      const enter = (): void => {
        clearTimeout(timer);
        this.appQueue.delete(enter);
        resolve();
      };
      const timer = setTimeout(() => {
        if (this.isHeld) reject(this.tooLong());
        enter();
      }, this.timeoutMs);
      this.appQueue.add(enter);
    });
  }

  private advanceSoon(): void {
    if (this.isAdvancing || this.isHeld || this.appQueue.size + this.scriptQueue.size === 0) return;
    this.isAdvancing = true;
    if (this.isHostAtWork) setTimeout(this.advance, POLL_MS);
    else setImmediate(this.advance);
  }

  /** One for each turn of the event loop, as they came: TypeORM would mix up transactions that woke together. */
  private readonly advance = (): void => {
    this.isAdvancing = false;
    if (!this.isHeld && !this.isHostAtWork) {
      const [host] = this.appQueue;
      if (host) host();
      else this.admitScript();
    }
    this.advanceSoon();
  };

  private admitScript(): void {
    const [next] = this.scriptQueue;
    if (!next) return;
    clearTimeout(next[1]);
    this.scriptQueue.delete(next[0]);
    // A queue that moves is not stuck, and each run has a time limit of its own.
    for (const timer of this.scriptQueue.values()) timer.refresh();
    next[0]();
  }

  private tooLong(): TransactionError {
    return new TransactionError(
      `Waited ${this.timeoutMs} ms for the SQLite data source "${this.name}", whose one connection is held by ` +
        `${this.holder ? "a script's" : "the app's own"} transaction. Keep transactions short, call no transactional ` +
        'script from inside one of the app\'s, or raise the data source\'s "timeout" option.',
    );
  }
}
