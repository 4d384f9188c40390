import { setImmediate as nextTurn } from 'node:timers/promises';
import { QueryLog } from '../database/query-log.js';
import { LimitExceededError } from '../common/errors.js';
import type { Pipeline } from '../execution/pipeline.js';
import { inRootContext } from '../common/root-context.js';
import { cancellation } from '../execution/outcome.js';
import type { Run } from '../store/records.js';
import { isFinal } from '../store/run-status.js';
import { refusalOf } from './ending.js';
import { snapshotOf, type LiveRun, type LiveRuns } from './live-runs.js';
import { isDirectCall, type RunRequest } from './run-request.js';

/** Starts background runs in this process, and keeps their number within its limit. */
export class Launcher {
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

  /** Counts a run against the limit while its record is being stored. Gives the function that ends that. */
  reserve(): () => void {
    this.assertRoom();
    this.inFlight += 1;
    return () => void (this.inFlight -= 1);
  }

  launch(record: Run, request: RunRequest, facts: Pick<LiveRun, 'isInStore' | 'isPortable'>): void {
    const isQuiet = request.fromCode?.inherited.isQuiet === true;
    const live = this.live.add(snapshotOf(record), { ...facts, isQuiet });
    const refuse = (error: unknown): void => this.live.end(live, refusalOf(error));
    live.stop = refuse;
    this.inFlight += 1;
    this.live.announce(live.record, isQuiet);
    void this.pipeline
      .outside(() => this.run(live, request))
      .catch(refuse)
      .finally(() => (this.inFlight -= 1));
  }

  /** Resolves when the runs that have been launched are in the pipeline. */
  async begun(): Promise<void> {
    if (this.inFlight > 0) await nextTurn();
  }

  private async run({ record }: LiveRun, request: RunRequest): Promise<void> {
    // Whoever asked gets the record before the script has the thread.
    await nextTurn();
    if (isFinal(record.status)) return;
    const { script, params, caller, dryRun, httpRequest, fromCode } = request;
    if (this.pipeline.isClosed) throw cancellation(script.name, ' because the app is closing');
    const options = { ...fromCode?.options, dryRun, caller: isDirectCall(request) ? caller : undefined };
    const queryLog = request.traceSql ? new QueryLog() : undefined;
    const background = {
      ...fromCode?.inherited,
      caller,
      id: record.id,
      isApproved: record.approvedBy !== null,
      queryLog,
      resumeFrom: request.moved?.resumeFrom,
    };
    const start = (): Promise<unknown> =>
      this.pipeline.run(script, params, options, { trigger: record.trigger, request: httpRequest, background });
    const logged = (): Promise<unknown> => this.pipeline.transactions.logging(queryLog, start);
    // Whoever resumes or approves a run is not the one whose run it is.
    await (request.moved || background.isApproved ? inRootContext(logged) : logged());
  }
}
