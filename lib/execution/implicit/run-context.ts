import { callerOf, SYSTEM, type Caller } from '../access.js';
import { noTransaction } from '../run-transaction.js';
import type { EachOptions } from '../each/each-options.js';
import type { Visit } from '../each/batch-loop.js';
import { Walker } from '../each/walker.js';
import type { Origin, Execution, TriggerKind } from '../execution.js';

/** A script's `$RUN`. */
export class RunContext {
  readonly #run: Execution;

  constructor(run: Execution) {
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

  /** The queue's job that set the run off. */
  get job(): Origin['job'] {
    return this.#run.origin.job;
  }

  /** Undefined for the system. */
  get caller(): Caller | undefined {
    return this.#run.caller;
  }

  getCallerPrincipal(): Caller & { getName(): string } {
    const caller = this.#run.caller ?? callerOf({ name: SYSTEM });
    return { ...caller, getName: () => caller.name };
  }

  isCallerInRole(role: string): boolean {
    return this.#run.host.access.isInRole(this.#run.caller, role);
  }

  get dryRun(): boolean {
    return this.#run.dryRun;
  }

  setRollbackOnly(): void {
    const { runTransaction, script } = this.#run;
    if (!runTransaction) throw noTransaction(script.name);
    runTransaction.setRollbackOnly();
  }

  getRollbackOnly(): boolean {
    return this.#run.runTransaction?.transaction?.rollbackReason !== undefined;
  }

  progress(done: number, total?: number | null): void {
    if (![done, total ?? 0].every((amount) => Number.isFinite(amount) && amount >= 0)) {
      throw new TypeError('$RUN.progress(done, total) takes numbers from 0 up. Leave out a total that is not known.');
    }
    this.#run.output.setProgress(done, total ?? null);
  }

  /** Visits a repository, a query or an array in batches, with checkpoints. Resolves with the number of items. */
  each(source: unknown, visit: Visit, options?: EachOptions): Promise<number> {
    return Walker.of(this.#run).each(source, visit, options);
  }

  /** Calls `hook` when the script is changed, disabled or removed, or the app closes. */
  onUnload(hook: () => unknown): void {
    if (typeof hook !== 'function')
      throw new TypeError('$RUN.onUnload takes a function, as in $RUN.onUnload(() => client.close()).');
    this.#run.host.unloading.add(this.#run, hook);
  }

  get signal(): AbortSignal {
    return this.#run.signal;
  }
}
