import { performance } from 'node:perf_hooks';
import type { Logger } from '@nestjs/common';
import { RunHalted } from '../execution/checkpoints.js';
import type { RunOutput } from '../execution/run-output.js';
import type { Execution, RunObserver } from '../execution/execution.js';
import type { Outcome } from '../execution/outcome.js';
import type { Run } from '../store/records.js';
import { allows, statusAfter, type RunStatus } from '../store/run-status.js';
import type { Store } from '../store/store.js';
import { endFields, endingOf, type Ending } from './ending.js';
import { HistoryWriter, type UnsavedRun } from './history-writer.js';
import { recordOf } from './new-record.js';
import { BackgroundWork } from '../common/background-work.js';
import { ThrottledLog } from '../common/throttled-log.js';
import { redacted } from './redacted.js';
import type { RunEvents } from './run-events.js';
import { tracedSql } from './traced-sql.js';
import { Watches } from './watches.js';

/** A run that ends this soon is written once. */
const STATUS_DELAY_MS = 10;
const OUTPUT_DELAY_MS = 500;
const WARNING_TIMEOUT_MS = 60_000;
const UNSURE_WRITE_TIMEOUT_MS = 10 * 60_000;
const BAD_ENDS: RunStatus[] = ['failed', 'cancelled'];

export interface LiveRun extends UnsavedRun {
  readonly isQuiet: boolean;
  /** Set until the run ends. */
  stop?: (error: unknown) => void;
  /** The lines that it had logged before this process took it. */
  readonly earlierLines: number;
  /** Whether another process could make it again from its record. Unknown for a run that began without one. */
  readonly isPortable?: boolean;
  /** Asks it to stop at its next checkpoint. */
  haltController?: AbortController;
  isHalted?: boolean;
}

/** The records of this process's runs, from their start until the store has their end. */
export class LiveRuns implements RunObserver {
  readonly watches = new Watches();
  private readonly pendingWrites = new BackgroundWork();
  private readonly losses: ThrottledLog;
  private readonly byId = new Map<string, LiveRun>();
  private readonly writer: HistoryWriter | undefined;

  constructor(
    private readonly store: Store | undefined,
    private readonly events: RunEvents,
    private readonly isCluster: boolean,
    logger: Logger,
  ) {
    this.losses = new ThrottledLog(logger);
    this.writer = store && new HistoryWriter(store, logger, (entry) => this.release(entry));
  }

  find(id: string): LiveRun | undefined {
    return this.byId.get(id);
  }

  all(): LiveRun[] {
    return [...this.byId.values()];
  }

  add(record: Run, facts: Pick<LiveRun, 'isInStore' | 'isQuiet' | 'isPortable'>): LiveRun {
    const earlierLines = record.logs.length;
    const live: LiveRun = { ...facts, record, earlierLines, storedLines: earlierLines };
    const replica = this.isCluster && this.store?.processName;
    if (replica) record.replica = replica;
    this.byId.set(record.id, live);
    return live;
  }

  began(run: Execution, inputs: unknown[]): void {
    if (!run.origin.background && !this.isWanted(['running', 'succeeded'])) return;
    const now = new Date();
    const live = run.origin.background ? this.byId.get(run.id)! : this.adopt(run, inputs, now);
    const { record } = live;
    // A record that was made just now is running already.
    if (allows(record.status, 'start')) record.status = statusAfter(record.status, 'start');
    record.startedAt ??= now.toISOString();
    live.stop = (error) => run.stop(error);
    run.output.isRecorded = true;
    run.output.onChange = (): void => {
      copyOutput(run.output, live);
      this.writer?.save(live, OUTPUT_DELAY_MS);
      this.watches.notify(record.id, 'output');
    };
    this.writer?.save(live, STATUS_DELAY_MS);
    this.announce(record, live.isQuiet);
  }

  ended(run: Execution, inputs: unknown[], outcome: Outcome): void {
    const isKnown = run.lazyOutput?.isRecorded;
    if (!isKnown && !this.isWanted(outcome.succeeded ? ['succeeded'] : BAD_ENDS)) return;
    const live = isKnown ? this.byId.get(run.id)! : this.adopt(run, inputs, startOf(run));
    run.output.onChange = undefined;
    copyOutput(run.output, live);
    if (!outcome.succeeded && outcome.error instanceof RunHalted) return this.leave(live, outcome.error.becomes);
    const queryLog = run.origin.background?.queryLog;
    if (queryLog) Object.assign(live.record, tracedSql(queryLog, run.secrets));
    this.end(live, endingOf(run, outcome));
  }

  warned(run: Execution): void {
    const { output } = run;
    if (output.isRecorded) return this.addWarnings(run);
    // The pipeline reports the end of a run whose output has a reader.
    if (!run.isFinished || run.supervisor) output.onChange = (): void => {};
    else if (this.store) this.recordLate(run);
  }

  rolledBack(run: Execution, tables: string[]): void {
    if (run.isQuiet) return;
    const { id: runId, script, dryRun, secrets } = run;
    const names = tables.map((table) => redacted(table, secrets));
    this.events.emitRollback({ runId, script: script.name, dryRun, tables: names });
  }

  end(live: LiveRun, ending: Ending): void {
    const { record } = live;
    if (live.isHalted || !allows(record.status, ending.transition)) return;
    Object.assign(record, endFields(record.status, ending));
    live.stop = undefined;
    if (this.writer) this.writer.save(live, record.trigger === 'http' ? 0 : STATUS_DELAY_MS);
    else this.release(live);
    this.announce(record, live.isQuiet);
  }

  /** A write that timed out may have stored a run that never began. A repeat of its request would wait for it for ever. */
  endIfStored(id: string, ending: Ending): void {
    const { store, pendingWrites } = this;
    const end = (): Promise<boolean> => store!.transition(id, 'queued', endFields('queued', ending));
    void pendingWrites.add(() => pendingWrites.retry(end, UNSURE_WRITE_TIMEOUT_MS));
  }

  announce(record: Run, isQuiet: boolean): void {
    this.watches.notify(record.id, 'status');
    if (!isQuiet) this.events.emit(record);
  }

  async flush(live: LiveRun): Promise<void> {
    await this.writer!.flush(live);
  }

  markResumable(live: LiveRun): void {
    live.record.resumable = true;
    this.writer!.save(live, 0);
    this.watches.notify(live.record.id, 'status');
  }

  async close(): Promise<void> {
    await this.pendingWrites.settled();
    await this.writer?.close();
    this.watches.close();
  }

  /** If the store does not hear of it, the run is queued when this process ends. */
  private leave(live: LiveRun, becomes: RunHalted['becomes']): void {
    live.isHalted = true;
    live.stop = undefined;
    void this.pendingWrites.add(async () => {
      if (becomes !== 'lost') {
        const transition = becomes === 'paused' ? 'pause' : 'requeue';
        await this.pendingWrites.retry(() => this.flush(live));
        await this.pendingWrites.retry(() => this.store!.tasks.release(live.record.id, transition));
      }
      this.writer!.forget(live);
    });
  }

  /** They go to the store by themselves, because the record may be on its way there, or in another process by now. */
  private addWarnings({ id: runId, output, script }: Execution): void {
    const live = this.byId.get(runId);
    if (live) copyWarnings(output, live.record);
    this.watches.notify(runId, 'output');
    const { store, pendingWrites } = this;
    if (!store) return;
    const batch = { warnings: output.warnings.map((warning) => ({ runId, warning })) };
    void pendingWrites.add(async () => {
      const isStored = await pendingWrites.retry(() => store.write(batch).then(() => true), WARNING_TIMEOUT_MS);
      if (!isStored) this.losses.error(`The store did not take a warning about run ${runId} of "${script.name}".`);
    });
  }

  /** For a run that succeeded with no record. Without a transaction, its parameters and result were not kept. */
  private recordLate(run: Execution): void {
    const { inputs, outcome, endedAt } = run.unrecorded ?? { inputs: [], endedAt: Date.now() };
    const live = this.adopt(run, inputs, startOf(run));
    copyOutput(run.output, live);
    const ending: Ending = outcome ? endingOf(run, outcome) : { transition: 'succeed', resultCut: true };
    this.end(live, { ...ending, finishedAt: new Date(endedAt).toISOString() });
  }

  private isWanted(statuses: RunStatus[]): boolean {
    return this.writer !== undefined || statuses.some((status) => this.events.isHeard(status));
  }

  private adopt(run: Execution, inputs: unknown[], startedAt: Date): LiveRun {
    run.output.isRecorded = true;
    return this.add(recordOf(run, inputs, startedAt), { isInStore: false, isQuiet: run.isQuiet });
  }

  private release({ record }: UnsavedRun): void {
    this.byId.delete(record.id);
    this.watches.notify(record.id, 'status');
  }
}

/** A copy that stays as it is while the run goes on. */
export function snapshotOf(record: Run): Run {
  return { ...record, logs: [...record.logs], warnings: [...record.warnings] };
}

function startOf({ startedAt }: Execution): Date {
  return new Date(Date.now() - (startedAt === undefined ? 0 : performance.now() - startedAt));
}

/** A task that was resumed may have a warning from before. */
function copyWarnings({ warnings }: RunOutput, record: Run): void {
  for (const warning of warnings) {
    if (!record.warnings.some(({ code }) => code === warning.code)) record.warnings.push(warning);
  }
}

function copyOutput(output: RunOutput, { record, earlierLines }: LiveRun): void {
  const { lines, progress } = output;
  copyWarnings(output, record);
  record.progress = progress ?? record.progress;
  for (const { time, level, message } of lines.slice(record.logs.length - earlierLines)) {
    record.logs.push({ seq: record.logs.length + 1, time: new Date(time).toISOString(), level, message });
  }
}
