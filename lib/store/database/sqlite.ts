import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSource, DataSourceOptions } from 'typeorm';
import { getOrAdd } from '../../common/collections.js';
import { loadOptionalPeer } from '../../script/injection/imports/optional-peer.js';
import { StoreError } from '../../common/errors.js';
import { createDataSource } from './data-source.js';
import { MIGRATION_TIMEOUT_MS, nameTables, TIMEOUT_MS, TABLE_PREFIX } from './database.js';
import type { Database, Row, Statement, Value } from './database.js';
import { DIALECTS, IN_MEMORY } from './dialects.js';
import { isBusy } from './faults.js';

interface Prepared {
  reader: boolean;
  all(params: Value[]): Row[];
  run(params: Value[]): { changes: number };
}

interface Connection {
  inTransaction: boolean;
  exec(sql: string): void;
  prepare(sql: string): Prepared;
}

/** A commit writes a whole page for each index, and a checkpoint flushes the disk: so small pages, and few checkpoints. */
const SET_UP = 'PRAGMA page_size = 1024; PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 8000';
const MAX_PREPARED = 200;
const MAX_PAUSE_MS = 25;

/**
 * Works on the driver's connection, where a whole transaction is one synchronous step: no reader sees half of it, and
 * the file is never locked while other code runs.
 */
export class SqliteDatabase implements Database {
  readonly dialect = DIALECTS['better-sqlite3'];
  private readonly connection: Connection;
  private readonly prepared = new Map<string, Prepared>();

  private constructor(private readonly dataSource: DataSource) {
    this.connection = (dataSource.driver as unknown as { databaseConnection: Connection }).databaseConnection;
  }

  static async open(options: DataSourceOptions & { database: string; driver?: unknown }): Promise<Database> {
    const driver = options.driver ?? (await loadDriver());
    if (options.database !== IN_MEMORY) await createPrivately(options.database);
    // SQLite's own wait for a lock would hold the event loop, hence no timeout.
    const dataSource = await createDataSource(options, { driver, timeout: 0, enableWAL: false, verbose: undefined });
    const database = new SqliteDatabase(await dataSource.initialize());
    try {
      await database.assertUnshared(options.database);
      await whenUnlocked(TIMEOUT_MS, () => database.connection.exec(SET_UP));
      return database;
    } catch (error) {
      await database.close();
      throw error;
    }
  }

  read(sql: string, params: Value[] = []): Promise<Row[]> {
    return whenUnlocked(TIMEOUT_MS, () => this.prepare(sql).all(params));
  }

  commit(statements: Statement[]): Promise<boolean> {
    return whenUnlocked(TIMEOUT_MS, () => this.transact(statements));
  }

  migrate(statements: Statement[]): Promise<boolean> {
    return whenUnlocked(MIGRATION_TIMEOUT_MS, () => this.transact(statements));
  }

  close(): Promise<void> {
    return this.dataSource.destroy();
  }

  /** A file has one writer: the app's transactions would lock the store out, and the store's commits break theirs. */
  private async assertUnshared(file: string): Promise<void> {
    const tables = await this.read(`SELECT name FROM sqlite_master WHERE type = 'table'`);
    // Backup tools keep tables whose names begin with an underscore.
    const isForeign = (name: string): boolean => ![TABLE_PREFIX, 'sqlite_', '_'].some((own) => name.startsWith(own));
    const foreign = tables.map(({ name }) => String(name)).find(isForeign);
    if (foreign === undefined) return;
    throw new StoreError(
      `The store cannot share the SQLite file ${file}, which holds the table "${foreign}": the two would lock each other out. Set \`store.database\` to a file of its own.`,
    );
  }

  private transact(statements: Statement[]): boolean {
    this.execute({ sql: 'BEGIN IMMEDIATE' });
    try {
      for (const statement of statements) if (this.execute(statement) === 0 && statement.isGuard) return false;
      this.execute({ sql: 'COMMIT' });
      return true;
    } finally {
      if (this.connection.inTransaction) this.execute({ sql: 'ROLLBACK' });
    }
  }

  private execute({ sql, params = [] }: Statement): number {
    const prepared = this.prepare(sql);
    return prepared.reader ? prepared.all(params).length : prepared.run(params).changes;
  }

  private prepare(sql: string): Prepared {
    if (this.prepared.size > MAX_PREPARED) this.prepared.clear();
    return getOrAdd(this.prepared, sql, () => this.connection.prepare(nameTables(sql)));
  }
}

async function loadDriver(): Promise<unknown> {
  try {
    return (await loadOptionalPeer<{ default: unknown }>('better-sqlite3', 'The SQLite store')).default;
  } catch (cause) {
    throw new StoreError((cause as Error).message, { cause });
  }
}

/** SQLite gives its other files the same mode. An existing file is not opened: closing it would drop SQLite's locks. */
async function createPrivately(file: string): Promise<void> {
  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  await writeFile(file, '', { flag: 'wx', mode: 0o600 }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EEXIST') throw error;
  });
}

async function whenUnlocked<T>(timeoutMs: number, work: () => T): Promise<T> {
  const deadline = performance.now() + timeoutMs;
  for (let pauseMs = 1; ; pauseMs = Math.min(pauseMs * 2, MAX_PAUSE_MS)) {
    try {
      return work();
    } catch (error) {
      if (!isBusy(error) || performance.now() > deadline) throw error;
    }
    await sleep(pauseMs);
  }
}
