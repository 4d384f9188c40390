import type { Run, TriggerKind } from '../run.js';

/** A script's `$RUN`. */
export class RunContext {
  readonly #run: Run;

  constructor(run: Run) {
    this.#run = run;
  }

  get id(): string {
    return this.#run.id;
  }

  get trigger(): TriggerKind {
    return this.#run.trigger;
  }

  /** The name of the event that set the run off. */
  get event(): string | symbol | undefined {
    return this.#run.origin.event;
  }

  get signal(): AbortSignal {
    return this.#run.signal;
  }
}
