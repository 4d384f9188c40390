import type { Logger } from '@nestjs/common';
import { messageOf, RunStateError } from '../common/errors.js';
import type { Caller } from '../execution/access.js';
import { assertNeedsNoApproval } from '../execution/admission.js';
import type { Pipeline } from '../execution/pipeline.js';
import { cancellation } from '../execution/outcome.js';
import type { NewAuditEntry, Run } from '../store/records.js';
import { ACTIVE_STATUSES, isFinal } from '../store/run-status.js';
import type { Store } from '../store/store.js';
import { refusalOf } from './ending.js';
import type { Launcher } from './launcher.js';
import type { LiveRuns } from './live-runs.js';
import { draftRecord } from './new-record.js';
import { RunReader, STORE_TIMEOUT_MS, type RunEvent } from './run-reader.js';
import { mustRunLocally, type RunRequest, type UserRunRequest } from './run-request.js';

/** Lets runs go on in other processes. */
export interface RunDispatcher {
  /** Whether the run could be made again from its record. */
  isPortable(request: RunRequest, record: Run): boolean;
  /** False when there is no other process to take it. It calls `keep` if it finds that out later. */
  handOver(record: Run, request: RunRequest, isInStore: boolean, keep: (isInStore: boolean) => void): boolean;
}

/** Runs that have a record: starting them in the background, reading them and cancelling them. */
export class Runs {
  private readonly reader: RunReader;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly live: LiveRuns,
    private readonly launcher: Launcher,
    private readonly dispatcher: RunDispatcher | undefined,
    private readonly store: Store | undefined,
    private readonly closing: AbortSignal,
    private readonly logger: Logger,
  ) {
    this.reader = new RunReader(this.live, store);
  }

  /** The record that the run would have. Throws what the pipeline would, approval aside, and stores nothing. */
  draft(request: RunRequest): Run {
    return draftRecord(request, this.pipeline);
  }

  /** Nothing runs unless its record and its audit entry have been stored. */
  async submit(request: UserRunRequest): Promise<Run> {
    if (this.closing.aborted) throw cancellation(request.script.name, ' because the app is closing. Try again');
    const record = this.draft(request);
    assertNeedsNoApproval(request.script, request.dryRun);
    const entry = auditEntry(record.action, record, request.caller);
    const audit = [
      { ...entry, detail: [record.dryRun && 'dry run', record.reason].filter(Boolean).join(': ') || null },
    ];
    const { key } = request;
    const release = this.launcher.reserve();
    try {
      await this.store?.write({ newRuns: [record], audit, requestKeys: key && [{ ...key, runId: record.id }] });
    } catch (error) {
      if (key) this.live.endIfStored(record.id, refusalOf(error));
      throw error;
    } finally {
      release();
    }
    this.dispatch(record, request, true);
    return record;
  }

  /** For code, which does not wait for the store. */
  start(request: RunRequest): Run {
    const record = this.draft(request);
    assertNeedsNoApproval(request.script, request.dryRun);
    this.assertRoom();
    this.dispatch(record, request, false);
    return structuredClone(record);
  }

  assertRoom(): void {
    this.launcher.assertRoom();
  }

  /** Starts a run whose record is stored as queued. With `approvedBy` set, it passes the check for approval. */
  launch(record: Run, request: UserRunRequest): void {
    this.dispatch(record, { ...request, isDetached: true }, true);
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
      const why = ACTIVE_STATUSES.includes(status) ? `${status} in another process` : status;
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

  /** Starts the run here, or hands it to another replica. */
  private dispatch(record: Run, request: RunRequest, isStored: boolean): void {
    const isPortable = this.dispatcher?.isPortable(request, record) ?? false;
    const keep = (isInStore: boolean): void => this.launcher.launch(record, request, { isInStore, isPortable });
    const mayMove = isPortable && request.isDetached && !mustRunLocally(request);
    if (!mayMove || !this.dispatcher!.handOver(record, request, isStored, keep)) keep(isStored);
  }
}

export function auditEntry(action: string, { id, script }: Run, by: Caller): NewAuditEntry {
  return { actor: by.name, action, outcome: 'allowed', script, runId: id };
}
