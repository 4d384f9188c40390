import type { Logger } from '@nestjs/common';
import { InvalidOptionsError, StoreError } from '../common/errors.js';
import { keyOf } from '../execution/script.js';
import { toRows, updateRun } from './batch-rows.js';
import { fromJson, scriptKey, toKey } from './codecs.js';
import { storeError } from './database/faults.js';
import { FileTable } from './file-table.js';
import { interruptOrphans } from './interruptions.js';
import { LockTable } from './lock-table.js';
import { claimMark, finishMark, releaseMark } from './once.js';
import { BEAT_MS, type Replica } from './heartbeat.js';
import { readPage } from './paging.js';
import { AUDIT, auditFilter, readRun, REVISIONS, runFilters, RUNS, toEntry } from './reader.js';
import type { AuditEntry, AuditQuery, Batch, Page, PageQuery, Revision } from './records.js';
import type { RunQuery, Run, RunSummary } from './records.js';
import type { RunStatus } from './run-status.js';
import { RequestKeyTable } from './request-keys.js';
import { Pruner } from './retention.js';
import { toRunRow } from './run-rows.js';
import { closeSession, openSession, type StoreSession } from './session.js';
import type { StoreSettings } from './settings.js';
import { TaskTable } from './task-table.js';
import { TickTable } from './tick-table.js';

const PRUNE_EVERY_MS = 10 * 60_000;

/** History, audit, revisions and switches. Every failure of the database is a `StoreError`, within a bounded time. */
export class Store {
  readonly tasks = new TaskTable((work) => this.use(work));
  readonly locks = new LockTable((work) => this.use(work));
  readonly ticks = new TickTable((work) => this.use(work));
  readonly requestKeys = new RequestKeyTable((work) => this.use(work));
  readonly files = new FileTable((work) => this.use(work));
  private opening: Promise<void> | undefined;
  private session: StoreSession | undefined;

  constructor(
    private readonly settings: StoreSettings,
    private readonly logger: Logger,
  ) {}

  /** Connects and migrates. */
  open(): Promise<void> {
    return (this.opening ??= openSession(this.settings.options, this.logger).then((session) => {
      this.session = session;
    }));
  }

  /** Marks the runs of dead processes interrupted, now and from time to time, and starts retention. */
  startUpkeep(onInterrupted: (run: Run) => void): Promise<void> {
    return this.use(async ({ database, heartbeat, jobs }) => {
      await jobs.repeat('look for interrupted runs', BEAT_MS, async () => {
        for await (const id of interruptOrphans(database, heartbeat)) {
          const run = await readRun(database, id);
          if (run) onInterrupted(run);
        }
      })();
      const pruner = new Pruner(database, this.settings.retention, jobs.signal);
      void jobs.repeat('delete old records', PRUNE_EVERY_MS, () => pruner.prune())();
    });
  }

  /** Does `work` from time to time until the store closes. See `PeriodicJobs.repeat`. */
  repeat(purpose: string, everyMs: number, work: () => Promise<void>): Promise<() => Promise<void>> {
    return this.use(async ({ jobs }) => jobs.repeat(purpose, everyMs, work));
  }

  /** What this process is called among the replicas. */
  get processName(): string | undefined {
    return this.session?.heartbeat.name;
  }

  replicas(): Promise<Replica[]> {
    return this.use(({ heartbeat }) => heartbeat.replicas());
  }

  /** Atomic, committed on return, and in the order of the calls. */
  async write(batch: Batch): Promise<void> {
    await this.use(({ writer, heartbeat }) => writer.write(toRows(batch, heartbeat.id)));
  }

  /** Changes a run only if its status is `from`, and then writes `also` in the same transaction. */
  transition(id: string, from: RunStatus, patch: Partial<Run>, also: Batch = {}): Promise<boolean> {
    return this.use(({ writer, heartbeat }) => {
      const row = { status: from, ...toRunRow({ ...patch, id }, heartbeat.id) };
      return writer.write(toRows(also, heartbeat.id), updateRun(row, { status: from }));
    });
  }

  /** Ties a run that waits for approval to this process, so that it is interrupted if the process ends. */
  async pin(id: string): Promise<void> {
    await this.use(({ writer, heartbeat }) => {
      const claim = updateRun({ id: toKey(id), owner: heartbeat.id }, { status: 'pending-approval' });
      return writer.write(toRows({}, heartbeat.id), claim);
    });
  }

  /** With the lines of its log that follow `afterSeq`. */
  run(id: string, afterSeq?: number): Promise<Run | undefined> {
    return this.use(({ database }) => readRun(database, id, afterSeq));
  }

  runs(query: RunQuery): Promise<Page<RunSummary>> {
    return this.use(({ database }) => readPage(database, RUNS, runFilters(query), query));
  }

  audit(query: AuditQuery): Promise<Page<AuditEntry>> {
    return this.use(({ database }) => readPage(database, AUDIT, [auditFilter(query)], query));
  }

  revisions(script: string, { cursor, limit }: PageQuery): Promise<Page<Revision>> {
    const filter = { script_key: scriptKey(script) };
    return this.use(({ database }) => readPage(database, REVISIONS, [filter], { cursor, limit }));
  }

  /** One for each script. */
  latestRevisions(): Promise<Omit<Revision, 'source'>[]> {
    const sql = `SELECT seq, created_at, entry FROM {revisions}
      JOIN (SELECT MAX(seq) AS latest FROM {revisions} GROUP BY script_key) newest ON seq = latest ORDER BY seq`;
    return this.use(async ({ database }) => (await database.read(sql)).map(toEntry<Revision>));
  }

  /** By `keyOf(name)`. */
  async switches(): Promise<Map<string, boolean>> {
    const rows = await this.use(({ database }) => database.read('SELECT script, enabled FROM {switches}'));
    return new Map(rows.map(({ script, enabled }) => [keyOf(fromJson(script)), Number(enabled) === 1]));
  }

  /** Runs `work` unless it has succeeded in this store. Waits while another live process is at it. */
  async once(script: string, revision: string, work: () => Promise<void>): Promise<{ ran: boolean; revision: string }> {
    const key = scriptKey(script);
    const earlier = await this.use((session) => claimMark(session, key));
    if (earlier !== undefined) return { ran: false, revision: earlier };
    try {
      await work();
    } catch (error) {
      // A claim that cannot be given back ends with this process. What the work threw matters more.
      await this.use((session) => releaseMark(session, key)).catch(() => {});
      throw error;
    }
    await this.use((session) => finishMark(session, key, revision));
    return { ran: true, revision };
  }

  /** Writes what is waiting first. */
  async close(): Promise<void> {
    await this.opening?.catch(() => {});
    const { session } = this;
    this.session = this.opening = undefined;
    if (session) await closeSession(session, this.logger);
  }

  private async use<T>(work: (session: StoreSession) => Promise<T>): Promise<T> {
    if (!this.session) throw new StoreError('The store is not open: the app has not started yet, or has closed.');
    try {
      return await work(this.session);
    } catch (error) {
      throw error instanceof InvalidOptionsError ? error : storeError(error);
    }
  }
}
