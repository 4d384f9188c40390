/** How far a run's calls of `$RUN.each` have come, as plain JSON. */
export interface Checkpoint {
  /** What each finished call returned. The next call is the one under way. */
  counts: number[];
  done: number;
  /** Undefined before the first batch. */
  cursor?: unknown;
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
