import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Transactions } from '../database/transactions.js';
import { messageOf } from '../common/errors.js';
import { Access, callerOf, type AccessSettings } from './access.js';
import { assertNeedsNoApproval, disabledError, inheritedCaller, inheritedScope } from './admission.js';
import { RunHalted } from './checkpoints.js';
import { RunTransaction } from './run-transaction.js';
import { intercept } from './interceptors.js';
import { isAlwaysRecorded, type RunObserver } from './run-output.js';
import type { Limits } from './limits.js';
import type { CallChain } from './call-chain.js';
import type { Registry } from './registry.js';
import {
  Execution,
  type CheckpointStore,
  type InheritedContext,
  type Origin,
  type ExecutionHost,
} from './execution.js';
import { checkRunOptions, type RunOptions } from './run-options.js';
import { hasUserTransaction, isEnabled, type MountedScript } from './script.js';
import { Secrets } from './secrets.js';
import type { SingletonLock } from './singleton-line.js';
import { redactError } from './stack.js';
import { cancellation, supervise } from './supervise.js';
import { WaitingRuns } from './waiting-runs.js';

export interface PipelineSettings extends AccessSettings {
  limits: Limits;
  timeoutMs: number;
}

export const CALL: Origin = { trigger: 'call' };

/** The one way that a script runs, whatever asked for it: access, parameters, its turn, interceptors, transaction, body. */
export class Pipeline implements ExecutionHost {
  readonly limits: Limits;
  readonly access: Access;
  readonly withTimers = new Set<Execution>();
  readonly waiting = new WaitingRuns();
  isClosed = false;

  constructor(
    private readonly registry: Registry,
    private readonly settings: PipelineSettings,
    readonly transactions: Transactions,
    private readonly callChain: CallChain,
    readonly observer: RunObserver,
    readonly checkpointStore: CheckpointStore | undefined,
    private readonly singletonLock: SingletonLock | undefined,
  ) {
    this.limits = settings.limits;
    this.access = new Access(settings);
    registry.subscribe((previous, current) => {
      if (previous && (current !== previous || !isEnabled(current))) this.endLeftoverTimers(previous);
    });
  }

  /** Never throws: every failure is a rejection. */
  runNamed(name: string, params: unknown, options: RunOptions | undefined, origin: Origin): Promise<unknown> {
    try {
      const script = this.registry.get(name);
      const isBare = origin === CALL && options === undefined && this.needsOnlyItsBody(script);
      return isBare ? this.callBare(script, params) : this.begin(script, params, options, origin);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Never throws: every failure is a rejection. */
  run(script: MountedScript, params: unknown, options: RunOptions | undefined, origin: Origin): Promise<unknown> {
    try {
      return this.begin(script, params, options, origin);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** For an event, whose emitter need not wait: undefined when the run has already succeeded. Never throws. */
  observe(script: MountedScript, params: unknown, origin: Origin): Promise<unknown> | undefined {
    try {
      if (!this.needsOnlyItsBody(script)) return this.begin(script, params, undefined, origin);
      const run = this.bareRun(script, origin);
      const outcome = this.launchBare(run, params);
      return run.isFinished ? undefined : outcome;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  runChild(parent: Execution, name: string, params: unknown): Promise<unknown> {
    parent.guard.check();
    return this.runNamed(name, params, undefined, { trigger: 'script', parent });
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
    for (const run of this.withTimers) run.endTimers();
    this.callChain.close();
    this.isClosed = true;
    // Node reports the rejections that the stops left unhandled while they can still be kept from the host.
    await nextTurn();
  }

  /** True when `admit` and `launch` would find nothing to do. Their tests alone cost as much as a small rule. */
  private needsOnlyItsBody(script: MountedScript): boolean {
    return script.isPlain && isEnabled(script) && this.callChain.isOutside && this.transactions.current === undefined;
  }

  private bareRun(script: MountedScript, origin: Origin): Execution {
    return new Execution(this, script, origin, undefined, this.settings.timeoutMs);
  }

  private callBare(script: MountedScript, params: unknown): Promise<unknown> {
    if (script.state.running > 0 || script.state.seenRecursing) return this.begin(script, params, undefined, CALL);
    const inputs = script.params.read(params);
    const run = script.spare.take() ?? this.bareRun(script, CALL);
    const outcome = this.executeBody(run, inputs, undefined);
    script.spare.offer(run);
    return outcome;
  }

  private launchBare(run: Execution, params: unknown): Promise<unknown> {
    const inputs = run.script.params.read(params);
    if (this.callChain.isSuspect(run.script, run.origin.trigger)) return this.executeTraced(run, inputs, undefined);
    return this.executeBody(run, inputs, undefined);
  }

  private begin(
    script: MountedScript,
    params: unknown,
    options: RunOptions | undefined,
    origin: Origin,
  ): Promise<unknown> {
    if (options === undefined) return this.launch(this.admit(script, options, origin), params, undefined);
    checkRunOptions(options);
    const request = options?.request;
    const run = this.admit(script, options, request ? { ...origin, request } : origin);
    const outcome = this.launch(run, params, options?.signal);
    return options?.onChanges ? outcome.finally(() => reportChanges(run, options)) : outcome;
  }

  private admit(script: MountedScript, options: RunOptions | undefined, origin: Origin): Execution {
    const cause = this.callChain.causeOf(origin);
    const inherited = cause ? inheritedCaller(origin, cause) : origin.background?.caller;
    const caller = options?.caller ? callerOf(options.caller) : inherited;
    if (caller !== undefined || script.security.access !== undefined) {
      this.access.check(script, caller, options?.caller !== undefined);
    }
    if (!isEnabled(script)) throw disabledError(script);
    const signal = options?.signal;
    if (signal?.aborted) throw cancellation(script.name, ' before it started', signal.reason);

    const ownLimit = options?.timeout ?? script.header.timeoutMs;
    const timeoutMs = ownLimit ?? (origin.trigger === 'startup' ? Infinity : this.settings.timeoutMs);
    const run = new Execution(this, script, origin, cause, timeoutMs);
    run.caller = caller;
    if (ownLimit !== undefined) run.startedAt = performance.now();
    this.callChain.admit(run);
    const scope = this.transactions.current;
    const isDry = options?.dryRun === true;
    const { header } = script;
    const given = options?.transaction;
    if (
      isDry ||
      scope ||
      given ||
      origin.parent?.dryRun ||
      header.transaction !== undefined ||
      hasUserTransaction(header)
    ) {
      run.runTransaction = new RunTransaction(run, this.transactions, inheritedScope(origin, scope), isDry, given);
    }
    if (script.security.approval && !origin.background?.isApproved) assertNeedsNoApproval(script, run.dryRun);
    return run;
  }

  private launch(run: Execution, params: unknown, signal: AbortSignal | undefined): Promise<unknown> {
    const { script } = run;
    const inputs = script.params.read(params);
    if (run.origin !== CALL || run.cause || script.secretInputs || script.header.history) this.openJournal(run, inputs);
    return this.callChain.shouldTrace(run)
      ? this.executeTraced(run, inputs, signal)
      : this.execute(run, inputs, signal);
  }

  private executeTraced(run: Execution, inputs: unknown[], signal: AbortSignal | undefined): Promise<unknown> {
    return this.callChain.trace(run, () => this.execute(run, inputs, signal));
  }

  private openJournal(run: Execution, inputs: unknown[]): void {
    const { script, cause, origin } = run;
    const inherited = (cause ?? origin.background)?.secrets;
    if (inherited || script.secretInputs) run.output.secrets = Secrets.of(script, inputs, inherited);
    if (origin.background?.isQuiet) run.output.isQuiet = true;
    if (!isAlwaysRecorded(run)) return;
    this.observer.began(run, inputs);
    run.startedAt ??= performance.now();
  }

  private execute(run: Execution, inputs: unknown[], signal: AbortSignal | undefined): Promise<unknown> {
    const { header, state, interceptors } = run.script;
    if (!header.singleton && interceptors.length === 0 && !run.runTransaction)
      return this.executeBody(run, inputs, signal);
    const start = (): Promise<unknown> => this.startWork(run, inputs);
    const inTurn = (): Promise<unknown> => this.singletonLock?.holdSingleton(run, start) ?? start();
    return this.awaitOutcome(run, inputs, header.singleton ? state.line.hold(run, inTurn) : start(), signal);
  }

  private executeBody(run: Execution, inputs: unknown[], signal: AbortSignal | undefined): Promise<unknown> {
    const work = this.startBody(run, inputs);
    if (run.guard.returned !== 'value' || run.isStopped || run.lazyOutput?.reader)
      return this.awaitOutcome(run, inputs, work, signal);
    run.isFinished = true;
    run.script.state.stats.runs += 1;
    return work;
  }

  private startWork(run: Execution, inputs: unknown[]): Promise<unknown> {
    const { runTransaction: demarcation, script } = run;
    const body = (values: unknown[]): Promise<unknown> =>
      demarcation ? demarcation.aroundBody(() => this.startBody(run, values)) : this.startBody(run, values);
    const work = (): Promise<unknown> =>
      script.interceptors.length === 0 ? body(inputs) : intercept(run, inputs, body);
    return demarcation ? demarcation.aroundRun(work) : work();
  }

  private startBody(run: Execution, inputs: unknown[]): Promise<unknown> {
    const outer = this.callChain.onStack;
    this.callChain.onStack = run;
    try {
      run.guard.check();
      return run.script.program.start(run, inputs);
    } catch (error) {
      return Promise.reject(error);
    } finally {
      this.callChain.onStack = outer;
    }
  }

  private async awaitOutcome(
    run: Execution,
    inputs: unknown[],
    work: Promise<unknown>,
    signal: AbortSignal | undefined,
  ): Promise<unknown> {
    const { state } = run.script;
    const startedAt = (run.startedAt ??= performance.now());
    const supervised = supervise(run, work, signal);
    state.running += 1;
    this.waiting.outcomes.set(run, supervised);
    const outcome = await supervised;
    state.running -= 1;
    this.waiting.outcomes.delete(run);
    state.countTimedRun(
      outcome.succeeded || outcome.error instanceof RunHalted,
      (performance.now() - startedAt) / 1000,
    );
    if (!outcome.succeeded || run.lazyOutput?.reader) this.observer.ended(run, inputs, outcome);
    else if (run.runTransaction) run.unrecorded = { inputs, outcome, endedAt: Date.now() };
    if (outcome.succeeded) return outcome.value;
    throw run.secrets ? redactError(outcome.error, run.secrets.redact) : outcome.error;
  }

  private endLeftoverTimers({ state }: MountedScript): void {
    for (const run of this.withTimers) if (run.isFinished && run.script.state === state) run.endTimers();
  }
}

function reportChanges(run: Execution, { onChanges }: RunOptions): void {
  const log = (error: unknown): void => run.log('error', `onChanges failed: ${messageOf(error)}`);
  new Promise((resolve) => resolve(onChanges?.(run.changes))).catch(log);
}
