import type { Logger } from '@nestjs/common';
import type { DataSourceOptions } from 'typeorm';
import { ServerDatabase } from './database/server.js';
import { SqliteDatabase } from './database/sqlite.js';
import { PeriodicJobs } from './periodic-jobs.js';

import type { Database } from './database/database.js';
import { reasonOf, storeError } from './database/faults.js';
import { migrate } from './migrations.js';
import { BEAT_MS, Heartbeat } from './heartbeat.js';
import { Writer } from './writer.js';

export type UseSession = <T>(work: (session: StoreSession) => Promise<T>) => Promise<T>;

/** The parts of a store that exist only while it is open. */
export interface StoreSession {
  database: Database;
  writer: Writer;
  heartbeat: Heartbeat;
  jobs: PeriodicJobs;
}

export async function openSession(options: DataSourceOptions, logger: Logger): Promise<StoreSession> {
  let database: Database | undefined;
  try {
    database = await (options.type === 'better-sqlite3' ? SqliteDatabase.open(options) : ServerDatabase.open(options));
    await migrate(database);
    const heartbeat = new Heartbeat(database);
    await heartbeat.beat();
    const jobs = new PeriodicJobs(logger);
    jobs.repeat('record that this process is alive', BEAT_MS, () => heartbeat.beat());
    return { database, writer: new Writer(database), heartbeat, jobs };
  } catch (error) {
    await database?.close().catch(() => {});
    const [place, fix] =
      options.type === 'better-sqlite3'
        ? [options.database, 'Set the `store` option to an SQLite file that the app can write, or to a server.']
        : [`its ${options.type} database`, 'Check the `store` option, and that its user may create tables.'];
    throw storeError(error, `The store cannot open ${place}`, fix);
  }
}

export async function closeSession({ database, writer, heartbeat, jobs }: StoreSession, logger: Logger): Promise<void> {
  const warn = (error: unknown): void => logger.warn(`The store did not close cleanly: ${reasonOf(error)}.`);
  await Promise.all([jobs.stop(), writer.flush()]);
  await heartbeat.forget(heartbeat.id).catch(warn);
  await database.close().catch(warn);
}
