import { setImmediate as nextTurn } from 'node:timers/promises';
import { QueryLog } from '../database/query-log.js';
import { LimitExceededError } from '../common/errors.js';
import type { Pipeline } from '../execution/pipeline.js';
import { inRootContext } from '../common/root-context.js';
import { cancellation } from '../execution/supervise.js';
import { isFinal, type Run } from '../store/records.js';
import { refusalOf } from './ending.js';
import { snapshotOf, type LiveRun, type LiveRuns } from './live-runs.js';
import { isByHand, isTiedHere, type RunRequest } from './run-request.js';

/** Lets runs go on in other processes. */
export interface RunDispatcher {
  /** Whether the run could be made again from its record. */
  isPortable(order: RunRequest, record: Run): boolean;
  /** False when there is no other process to take it. It calls `keep` if it finds that out later. */
  handOver(record: Run, order: RunRequest, isInStore: boolean, keep: (isInStore: boolean) => void): boolean;
}

/** Starts background runs in this process, and keeps their number within its limit. */
export class Launcher {
  dispatcher: RunDispatcher | undefined;
  private inFlight = 0;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly live: LiveRuns,
  ) {}

  get hasRoom(): boolean {
    return this.inFlight < this.pipeline.limits.runsInFlight;
  }

  assertRoom(): void {
    const { runsInFlight } = this.pipeline.limits;
    if (this.hasRoom) return;
    throw new LimitExceededError(
      'runsInFlight',
      `${runsInFlight} runs are already going in the background. Try again later, or raise limits.runsInFlight.`,
    );
  }

  /** Keeps a place for a run while its record is being stored, and then launches it. */
  async launchAfter(storing: () => Promise<void>, record: Run, order: RunRequest): Promise<void> {
    this.assertRoom();
    this.inFlight += 1;
    try {
      await storing();
    } finally {
      this.inFlight -= 1;
    }
    this.launch(record, order, true);
  }

  launch(record: Run, order: RunRequest, isInStore: boolean): void {
    const isPortable = this.dispatcher?.isPortable(order, record) ?? false;
    const keep = (isStored: boolean): void => this.launchHere(record, order, isStored, isPortable);
    const mayMove = isPortable && order.isDetached && !isTiedHere(order);
    if (!mayMove || !this.dispatcher!.handOver(record, order, isInStore, keep)) keep(isInStore);
  }

  private launchHere(record: Run, order: RunRequest, isInStore: boolean, isPortable: boolean): void {
    const isQuiet = order.fromCode?.inherited.isQuiet === true;
    const live = this.live.add(snapshotOf(record), { isInStore, isQuiet });
    live.isPortable = isPortable;
    const refuse = (error: unknown): void => this.live.end(live, refusalOf(error));
    live.stop = refuse;
    this.inFlight += 1;
    this.live.announce(live.record, isQuiet);
    void this.pipeline
      .outside(() => this.run(live, order))
      .catch(refuse)
      .finally(() => (this.inFlight -= 1));
  }

  /** Resolves when the runs that have been launched are in the pipeline. */
  async begun(): Promise<void> {
    if (this.inFlight > 0) await nextTurn();
  }

  private async run({ record }: LiveRun, order: RunRequest): Promise<void> {
    // Whoever asked gets the record before the script has the thread.
    await nextTurn();
    if (isFinal(record.status)) return;
    const { script, params, caller, dryRun, request, fromCode } = order;
    if (this.pipeline.isClosed) throw cancellation(script.name, ' because the app is closing');
    const options = { ...fromCode?.options, dryRun, caller: isByHand(order) ? caller : undefined };
    const queryLog = order.traceSql ? new QueryLog() : undefined;
    const background = {
      ...fromCode?.inherited,
      caller,
      id: record.id,
      isApproved: record.approvedBy !== null,
      queryLog,
      resumeFrom: order.moved?.resumeFrom,
    };
    const start = (): Promise<unknown> =>
      this.pipeline.run(script, params, options, { trigger: record.trigger, request, background });
    const logged = (): Promise<unknown> => this.pipeline.transactions.logging(queryLog, start);
    // Whoever resumes or approves a run is not the one whose run it is.
    await (order.moved || background.isApproved ? inRootContext(logged) : logged());
  }
}
