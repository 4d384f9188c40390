import type { Logger } from '@nestjs/common';
import type { EventEmitter2 } from '@nestjs/event-emitter';
import { messageOf, RunStateError } from '../common/errors.js';
import type { Caller } from '../execution/access.js';
import { assertNeedsNoApproval } from '../execution/admission.js';
import type { Pipeline } from '../execution/pipeline.js';
import type { Registry } from '../execution/registry.js';
import { cancellation } from '../execution/supervise.js';
import { isFinal, type NewAuditEntry, type Run } from '../store/records.js';
import type { Store } from '../store/store.js';
import { Launcher } from './launcher.js';
import { LiveRuns } from './live-runs.js';
import { draftRecord } from './new-record.js';
import { RunEvents } from './run-events.js';
import { RunReader, STORE_TIMEOUT_MS, type RunEvent } from './run-reader.js';
import type { RunRequest, UserRunRequest } from './run-request.js';

interface RunsParts {
  registry: Registry;
  pipeline: Pipeline;
  store: Store | undefined;
  logger: Logger;
  /** Not to be had before the app's providers are made. */
  emitter: () => EventEmitter2;
}

/** Runs that have a record: starting them in the background, reading them and cancelling them. */
export class Runs {
  readonly live: LiveRuns;
  readonly launcher: Launcher;
  /** Set when the app begins to close. */
  isClosing = false;
  private readonly pipeline: Pipeline;
  private readonly store: Store | undefined;
  private readonly logger: Logger;
  private readonly reader: RunReader;

  constructor({ registry, pipeline, store, logger, emitter }: RunsParts) {
    this.pipeline = pipeline;
    this.store = store;
    this.logger = logger;
    this.live = pipeline.recorder = new LiveRuns(store, new RunEvents(registry, pipeline, emitter, logger), logger);
    this.launcher = new Launcher(pipeline, this.live);
    this.reader = new RunReader(this.live, store);
  }

  /** The record that the run would have. Throws what the pipeline would, approval aside, and stores nothing. */
  draft(order: RunRequest): Run {
    return draftRecord(order, this.pipeline);
  }

  /** Nothing runs unless its record and its audit entry have been stored. */
  async submit(submission: UserRunRequest): Promise<Run> {
    if (this.isClosing) throw cancellation(submission.script.name, ' because the app is closing. Try again');
    const record = this.draft(submission);
    assertNeedsNoApproval(submission.script, submission.dryRun);
    const entry = auditEntry(record.action, record, submission.caller);
    const audit = [
      { ...entry, detail: [record.dryRun && 'dry run', record.reason].filter(Boolean).join(': ') || null },
    ];
    await this.launcher.launchAfter(async () => this.store?.write({ newRuns: [record], audit }), record, submission);
    return record;
  }

  /** For code, which does not wait for the store. */
  start(order: RunRequest): Run {
    const record = this.draft(order);
    assertNeedsNoApproval(order.script, order.dryRun);
    this.assertRoom();
    this.launcher.launch(record, order, false);
    return structuredClone(record);
  }

  assertRoom(): void {
    this.launcher.assertRoom();
  }

  /** Starts a run whose record is stored as queued. With `approvedBy` set, it passes the check for approval. */
  launch(record: Run, submission: UserRunRequest): void {
    this.launcher.launch(record, { ...submission, isDetached: true }, true);
  }

  /** Tells waiters, followers and the app of a status that someone else has stored. */
  announce(record: Run): void {
    this.live.announce(record, this.pipeline.inheritedContext().isQuiet === true);
  }

  get(id: string): Promise<Run | undefined> {
    return this.reader.get(id);
  }

  /** Resolves when the run is final and stored, or with its present state after `ms` or on abort. */
  wait(id: string, ms: number, signal?: AbortSignal): Promise<Run> {
    return this.reader.wait(id, ms, signal);
  }

  /** The lines after `afterSeq`, progress and statuses. It ends after a final status. */
  follow(id: string, afterSeq: number, signal: AbortSignal): AsyncIterable<RunEvent> {
    return this.reader.follow(id, afterSeq, signal);
  }

  /** Resolves once the run has ended. */
  async cancel(id: string, by: Caller): Promise<Run> {
    const live = this.live.find(id);
    if (!live?.stop) {
      const { status } = await this.reader.require(id);
      const why = status === 'queued' || status === 'running' ? `${status} in another process` : status;
      throw new RunStateError(
        `The run cannot be cancelled here: it ${isFinal(status) ? 'has ended as' : 'is'} ${why}.`,
      );
    }
    const cause = cancellation(live.record.script, ` by ${JSON.stringify(by.name)}`);
    live.stop(cause);
    // A store that is down must not keep anyone from stopping a run.
    await this.store?.write({ audit: [auditEntry('cancel', live.record, by)] }).catch((error: unknown) => {
      this.logger.error(`${cause.message} That could not be audited: ${messageOf(error)}`);
    });
    // The `finally` blocks and the rollback come first.
    return this.wait(id, 3 * STORE_TIMEOUT_MS);
  }

  /** Resolves when the runs that have been launched are in the pipeline. */
  begun(): Promise<void> {
    return this.launcher.begun();
  }

  /** Writes what the store does not have yet. */
  async close(): Promise<void> {
    await this.begun();
    await this.live.close();
  }
}

export function auditEntry(action: string, { id, script }: Run, by: Caller): NewAuditEntry {
  return { actor: by.name, action, outcome: 'allowed', script, runId: id };
}
