import type { SourceIdentity } from '../database/walk.js';

/** What a resumed run knows a call of `$RUN.each` by. */
export interface WalkCall extends SourceIdentity {
  name?: string;
  /** Its line and column. */
  site?: string;
  /** When the script's body began, and when it made the call. It read the clock between the two, if at all. */
  runStartedAt: number;
  calledAt: number;
}

/** How far one call of `$RUN.each` has come. */
export interface WalkRecord {
  source: string;
  /** Store format 3 did not keep it. */
  call?: WalkCall;
  done: number;
  /** The first count. A later one would include the rows that the walk has added. */
  counted?: number;
  isFinished: boolean;
  /** Whether the run stopped as the walk finished, before the script had its count. */
  isHalted?: true;
  /** Whether it failed where the script catches errors, so that the script may have gone past it. */
  isCaught?: true;
  /** Whether its function has inserted into the walked table. */
  hasInserted?: true;
  /** Leads to the first item that is not done. */
  cursor?: unknown;
  /** Of the items of a finished array. */
  digest?: string;
}

/** As store format 3 has it. */
interface EarlierCheckpoint {
  finished: [source: string, count: number][];
  place?: { source: string; done: number; cursor?: unknown };
}

/** How far a run has come, as plain JSON. */
export type Checkpoint = ({ walks: WalkRecord[] } | EarlierCheckpoint) & {
  /** Why a resumed run would go wrong, and the fix. */
  obstacle?: string;
};

/** Keeps the place of one run. */
export interface Checkpoints {
  readonly resumeFrom: Checkpoint | undefined;
  /** Aborts, with a `RunHalted` as its reason, when the run is to stop at its next checkpoint. */
  readonly halting: AbortSignal;
  /** Durable on return, unless the run has been stopped: then it is tried once. */
  save(checkpoint: Checkpoint): Promise<void>;
}

/** Stops a run that is not over: it is paused, queued for another process, or already taken over by one. */
export class RunHalted extends Error {
  constructor(readonly becomes: 'paused' | 'queued' | 'lost') {
    super(`The run has stopped here, and is ${becomes === 'lost' ? 'going on in another process' : becomes}.`);
  }
}
