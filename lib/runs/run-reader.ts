import { setTimeout as sleep } from 'node:timers/promises';
import { RunNotFoundError } from '../common/errors.js';
import type { LogLine, Progress, Run } from '../store/records.js';
import { isFinal } from '../store/run-status.js';
import type { Store } from '../store/store.js';
import { snapshotOf, type LiveRuns } from './live-runs.js';

/** How often the store is asked about a run that is not in this process. */
const POLL_MS = 500;
/** A busy script may report progress a million times a second. */
const PACE_MS = 25;
/** How long a reader waits for the store to have a run's end, before it reports that end. */
export const STORE_TIMEOUT_MS = 3000;

export type RunEvent =
  | { type: 'log'; line: LogLine }
  | { type: 'progress'; progress: Progress }
  /** Its `logs` are left empty. */
  | { type: 'status'; run: Run };

/** Reads runs, wherever they are. Readers pull from the record, so nothing queues up for a slow one. */
export class RunReader {
  constructor(
    private readonly live: LiveRuns,
    private readonly store: Store | undefined,
  ) {}

  /** The store is not asked for the lines up to `afterSeq`, which the caller has. */
  async get(id: string, afterSeq?: number): Promise<Run | undefined> {
    const live = this.live.find(id);
    return live ? snapshotOf(live.record) : this.store?.run(id, afterSeq);
  }

  async require(id: string, afterSeq?: number): Promise<Run> {
    const record = await this.get(id, afterSeq);
    if (record) return record;
    throw runNotFound(id);
  }

  async wait(id: string, ms: number, signal?: AbortSignal): Promise<Run> {
    const { watches } = this.live;
    const deadline = Date.now() + ms;
    const watch = watches.open(id, false);
    let local: Run | undefined;
    try {
      for (;;) {
        const live = this.live.find(id);
        local = live?.record ?? ended(local);
        const record = local ?? (await this.require(id));
        const left = deadline - Date.now();
        if ((isFinal(record.status) && !live) || left <= 0 || signal?.aborted || watches.isClosed) {
          return snapshotOf(record);
        }
        await watch.next(Math.min(left, POLL_MS), signal);
      }
    } finally {
      watch.close();
    }
  }

  async *follow(id: string, afterSeq: number, signal: AbortSignal): AsyncIterable<RunEvent> {
    const { watches } = this.live;
    const watch = watches.open(id, true);
    let local: Run | undefined;
    let previous: Run | undefined;
    try {
      while (!signal.aborted) {
        local = this.live.find(id)?.record ?? ended(local);
        if (!local && watches.isClosed) return;
        const record = local ? snapshotOf(local) : await this.require(id, afterSeq);
        if (isFinal(record.status) && this.live.find(id)) await this.wait(id, STORE_TIMEOUT_MS, signal);
        yield* eventsSince(record, previous, afterSeq);
        if (isFinal(record.status) || watches.isClosed) return;
        previous = record;
        afterSeq = Math.max(afterSeq, record.logs.at(-1)?.seq ?? 0);
        await sleep(PACE_MS);
        await watch.next(POLL_MS, signal);
      }
    } finally {
      watch.close();
    }
  }
}

export function runNotFound(id: string): RunNotFoundError {
  return new RunNotFoundError(`There is no run with the id ${JSON.stringify(id.slice(0, 100))}.`);
}

/** A run that has left this process without ending goes on in the store. */
function ended(record: Run | undefined): Run | undefined {
  return record && isFinal(record.status) ? record : undefined;
}

function* eventsSince(record: Run, previous: Run | undefined, afterSeq: number): Iterable<RunEvent> {
  const { status, logs, progress } = record;
  const statusEvent: RunEvent = { type: 'status', run: { ...record, logs: [] } };
  const isChanged =
    status !== previous?.status ||
    record.resumable !== previous.resumable ||
    record.warnings.length !== previous.warnings.length;
  if (isChanged && !isFinal(status)) yield statusEvent;
  for (const line of logs) if (line.seq > afterSeq) yield { type: 'log', line };
  if (progress && (progress.done !== previous?.progress?.done || progress.total !== previous.progress.total)) {
    yield { type: 'progress', progress };
  }
  if (isFinal(status)) yield statusEvent;
}
