/** How far one call of `$RUN.each` has come. */
export interface BatchPosition {
  source: string;
  done: number;
  /** Undefined before the first batch. */
  cursor?: unknown;
}

/** How far a run has come, as plain JSON. */
export interface Checkpoint {
  finished: [source: string, count: number][];
  /** Undefined between two calls. */
  place?: BatchPosition;
}

/** Keeps the place of one run. */
export interface Checkpoints {
  readonly resumeFrom: Checkpoint | undefined;
  /** Aborts, with a `RunHalted` as its reason, when the run is to stop at its next checkpoint. */
  readonly halting: AbortSignal;
  /** Durable on return. */
  save(checkpoint: Checkpoint): Promise<void>;
}

/** Stops a run that is not over: it is paused, queued for another process, or already taken over by one. */
export class RunHalted extends Error {
  constructor(readonly becomes: 'paused' | 'queued' | 'lost') {
    super(`The run has stopped here, and is ${becomes === 'lost' ? 'going on in another process' : becomes}.`);
  }
}
