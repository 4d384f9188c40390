import type { Logger } from '@nestjs/common';
import type { DataSourceOptions } from 'typeorm';
import { PeriodicJobs } from './periodic-jobs.js';
import { connect } from './database/connect.js';
import type { Database } from './database/database.js';
import { reasonOf, storeError } from './database/faults.js';
import { migrate } from './migrations.js';
import { BEAT_MS, Heartbeat } from './heartbeat.js';
import { Reader } from './reader.js';
import { Writer } from './writer.js';

export type UseSession = <T>(work: (session: StoreSession) => Promise<T>) => Promise<T>;

/** The parts of a store that exist only while it is open. */
export class StoreSession {
  readonly reader: Reader;
  readonly writer: Writer;
  readonly heartbeat: Heartbeat;
  readonly jobs: PeriodicJobs;

  private constructor(
    readonly database: Database,
    private readonly logger: Logger,
  ) {
    this.reader = new Reader(database);
    this.writer = new Writer(database);
    this.heartbeat = new Heartbeat(database);
    this.jobs = new PeriodicJobs(logger);
  }

  static async open(options: DataSourceOptions, logger: Logger): Promise<StoreSession> {
    let database: Database | undefined;
    try {
      database = await connect(options);
      await migrate(database);
      const session = new StoreSession(database, logger);
      await session.heartbeat.beat();
      session.jobs.repeat('record that this process is alive', BEAT_MS, () => session.heartbeat.beat());
      return session;
    } catch (error) {
      await database?.close().catch(() => {});
      const [place, fix] =
        options.type === 'better-sqlite3'
          ? [options.database, 'Set the `store` option to an SQLite file that the app can write, or to a server.']
          : [`its ${options.type} database`, 'Check the `store` option, and that its user may create tables.'];
      throw storeError(error, `The store cannot open ${place}`, fix);
    }
  }

  async close(): Promise<void> {
    const warn = (error: unknown): void => this.logger.warn(`The store did not close cleanly: ${reasonOf(error)}.`);
    await Promise.all([this.jobs.stop(), this.writer.flush()]);
    await this.heartbeat.forget(this.heartbeat.id).catch(warn);
    await this.database.close().catch(warn);
  }
}
