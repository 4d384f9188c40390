import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Scope } from '../database/scope.js';
import type { Transactions } from '../database/transactions.js';
import { messageOf } from '../common/errors.js';
import { Access, callerOf, type AccessSettings } from './access.js';
import { disabledError, inheritedCaller, inheritedScope } from './admission.js';
import { RunTransaction } from './run-transaction.js';
import { ImplicitValues } from './implicit/implicit-names.js';
import { UnloadHooks } from './implicit/unload-hooks.js';
import type { Limits } from './limits.js';
import type { CallChain } from './call-chain.js';
import { cancellation } from './outcome.js';
import type { Registry } from './registry.js';
import {
  CALL,
  Execution,
  type CheckpointStore,
  type InheritedContext,
  type Origin,
  type RunObserver,
  type TriggerKind,
} from './execution.js';
import { checkRunOptions, type RunOptions } from './run-options.js';
import { hasQueue, isEnabled, type MountedScript } from './script.js';
import { Secrets } from './secrets.js';
import { completingWalks, startBody, type ClusterStages, type StageHost } from './stages.js';
import { Supervisor } from './supervisor.js';
import { WaitingRuns } from './waiting-runs.js';

export interface PipelineSettings extends AccessSettings {
  limits: Limits;
  timeoutMs: number;
}

/** The one way that a script runs, whatever asked for it. What a script's header adds to that is in `stages.ts`. */
export class Pipeline implements StageHost {
  readonly limits: Limits;
  readonly access: Access;
  readonly withTimers = new Set<Execution>();
  readonly waiting = new WaitingRuns();
  readonly unloading: UnloadHooks;
  isClosed = false;
  hasJobSenders = false;

  constructor(
    private readonly registry: Registry,
    private readonly settings: PipelineSettings,
    readonly transactions: Transactions,
    readonly callChain: CallChain,
    readonly observer: RunObserver,
    readonly checkpointStore: CheckpointStore | undefined,
    readonly cluster: ClusterStages | undefined,
  ) {
    this.limits = settings.limits;
    this.access = new Access(settings);
    this.unloading = new UnloadHooks(registry, this);
    registry.subscribe((previous, current) => {
      if (current && hasQueue(current.header)) this.hasJobSenders = true;
      if (previous && (current !== previous || !isEnabled(current))) this.endLeftoverTimers(previous);
    });
  }

  /** Never throws: every failure is a rejection. */
  runNamed(name: string, params: unknown, options: RunOptions | undefined, origin: Origin): Promise<unknown> {
    try {
      return this.run(this.registry.get(name), params, options, origin);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Never throws: every failure is a rejection. */
  run(script: MountedScript, params: unknown, options: RunOptions | undefined, origin: Origin): Promise<unknown> {
    try {
      if (options !== undefined) return this.runWithOptions(script, params, options, origin);
      return this.start(this.admit(script, origin, undefined), params);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** For an event, whose emitter need not wait: undefined when the run has already succeeded. Never throws. */
  observe(script: MountedScript, params: unknown, origin: Origin): Promise<unknown> | undefined {
    try {
      const run = this.admit(script, origin, undefined);
      const outcome = this.start(run, params);
      return run.isFinished ? undefined : outcome;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  runChild(parent: Execution, name: string, params: unknown): Promise<unknown> {
    parent.guard.acting.check();
    return this.runNamed(name, params, undefined, { trigger: 'script', parent });
  }

  implicitValuesFor(run: Execution): ImplicitValues {
    return new ImplicitValues(run);
  }

  /** What the calling code would hand down to a run. */
  inheritedContext(): InheritedContext & { dryRun: boolean } {
    const cause = this.callChain.causeOf(CALL);
    return {
      caller: cause && inheritedCaller(CALL, cause),
      secrets: cause?.secrets,
      isQuiet: this.callChain.isQuiet(CALL, cause),
      dryRun: this.isDryRun(),
    };
  }

  /** Does `work` away from the run, caller, transaction and dry run of the calling code. */
  outside<T>(work: () => T): T {
    return this.callChain.outside(() => this.transactions.outside(work));
  }

  isDryRun(): boolean {
    return this.transactions.current?.changes !== undefined;
  }

  /** Gives the runs in flight some time to finish, cancels the rest, and leaves nothing behind. */
  async close(timeoutMs: number): Promise<void> {
    await this.waiting.end(timeoutMs);
    await this.unloading.close();
    for (const run of this.withTimers) run.endTimers();
    this.callChain.close();
    this.isClosed = true;
    // Node reports the rejections that the stops left unhandled while they can still be kept from the host.
    await nextTurn();
  }

  private runWithOptions(
    script: MountedScript,
    params: unknown,
    options: RunOptions,
    origin: Origin,
  ): Promise<unknown> {
    checkRunOptions(options);
    const request = options?.request;
    const run = this.admit(script, request ? { ...origin, request } : origin, options);
    if (options?.signal?.aborted) throw cancellation(script.name, ' before it started', options.signal.reason);
    if (options?.timeout !== undefined) run.startedAt = performance.now();
    const outcome = this.start(run, params);
    return options?.onChanges ? outcome.finally(() => reportChanges(run, options)) : outcome;
  }

  /**
   * Makes a run, and puts it through the script's checks. Here and in `start`, what few runs need is in methods of its
   * own, because V8 inlines only so much code.
   */
  private admit(script: MountedScript, origin: Origin, options: RunOptions | undefined): Execution<StageHost> {
    const cause = this.callChain.causeOf(origin);
    let run = script.spareRun as Execution<StageHost> | undefined;
    if (run && origin === CALL && !options && !cause) script.spareRun = undefined;
    else run = this.newRun(script, origin, options, cause);
    this.callChain.admit(run);
    const scope = this.transactions.current;
    if (script.stages.declaresTransaction || scope || options || cause) this.addTransaction(run, scope);
    script.stages.check?.(run);
    if (!isEnabled(script)) throw disabledError(script);
    return run;
  }

  private newRun(
    script: MountedScript,
    origin: Origin,
    options: RunOptions | undefined,
    cause: Execution | undefined,
  ): Execution<StageHost> {
    const timeoutMs = options?.timeout ?? (origin.trigger === 'startup' ? Infinity : this.settings.timeoutMs);
    const run = new Execution<StageHost>(this, script, origin, options, cause, timeoutMs);
    if (options?.caller) run.caller = callerOf(options.caller);
    else run.caller = cause ? inheritedCaller(origin, cause) : origin.background?.caller;
    return run;
  }

  private addTransaction(run: Execution, scope: Scope | undefined): void {
    const { script, origin, options } = run;
    const isDry = options?.dryRun === true;
    const given = options?.transaction;
    if (script.stages.declaresTransaction || scope || isDry || given || origin.parent?.dryRun) {
      run.runTransaction = new RunTransaction(run, this.transactions, inheritedScope(origin, scope), isDry, given);
    }
  }

  private start(run: Execution<StageHost>, params: unknown): Promise<unknown> {
    const { script } = run;
    const inputs = script.params.read(params);
    if (run.origin !== CALL || run.cause || script.secretInputs || script.header.history) this.openOutput(run, inputs);
    return this.callChain.shouldTrace(run) ? this.executeTraced(run, inputs) : this.execute(run, inputs);
  }

  /** Tells the run what to mask, and the history of a run that it keeps however it ends. */
  private openOutput(run: Execution, inputs: unknown[]): void {
    const { script, origin } = run;
    const inherited = (run.cause ?? origin.background)?.secrets;
    if (inherited || script.secretInputs) run.output.secrets = Secrets.of(script, inputs, inherited);
    if (origin.background?.isQuiet) run.output.isQuiet = true;
    const { history } = script.header;
    if (origin.background || (history ? history === 'ALL' : !isFrequent(origin.trigger))) {
      this.observer.began(run, inputs);
      run.startedAt ??= performance.now();
    }
  }

  private executeTraced(run: Execution<StageHost>, inputs: unknown[]): Promise<unknown> {
    run.isReferenced = true;
    return this.callChain.trace(run, () => this.execute(run, inputs));
  }

  private execute(run: Execution<StageHost>, inputs: unknown[]): Promise<unknown> {
    const { stages, state } = run.script;
    let work = run.runTransaction ? stages.workInTransaction : stages.work;
    if (run.origin.background?.resumeFrom) work = completingWalks(work, run.origin.background.resumeFrom);
    const isWrapped = (run.guard.isWrapped = work !== startBody);
    const outcome = isWrapped ? work(run, inputs) : startBody(run, inputs);
    // A body that has returned a value, with nothing around it, leaves nothing to wait for.
    if (isWrapped || run.guard.returned !== 'value' || run.stopReason || run.lazyOutput?.onChange) {
      return new Supervisor(run, inputs, outcome, this.waiting).result;
    }
    run.isFinished = true;
    state.stats.runs += 1;
    run.recycle();
    return outcome;
  }

  private endLeftoverTimers({ state }: MountedScript): void {
    for (const run of this.withTimers) if (run.isFinished && run.script.state === state) run.endTimers();
  }
}

/** By default, the history keeps such a run only when it fails or has a warning. */
function isFrequent(trigger: TriggerKind): boolean {
  return (
    trigger === 'call' || trigger === 'event' || trigger === 'script' || trigger === 'queue' || trigger === 'metric'
  );
}

function reportChanges(run: Execution, { onChanges }: RunOptions): void {
  const log = (error: unknown): void => run.log('error', `onChanges failed: ${messageOf(error)}`);
  new Promise((resolve) => resolve(onChanges?.(run.changes))).catch(log);
}
