import { performance } from 'node:perf_hooks';
import { isRestricted } from './access.js';
import { assertNeedsNoApproval } from './admission.js';
import type { CallChain } from './call-chain.js';
import type { Checkpoint } from './checkpoints.js';
import { assertWalksComplete, warnOfFailedWalks } from './each/walker.js';
import type { Execution, ExecutionHost } from './execution.js';
import { leavesWork } from './host/imports.js';
import { endOfBody } from './host/run-exit.js';
import { inputWarnings } from './input-warnings.js';
import { intercept } from './interceptors.js';
import { hasQueue, hasUserTransaction, isEnabled, type PlacedScript, type Stages } from './script.js';

/** What a cluster adds to a run. */
export interface ClusterStages {
  /** Makes a `@Singleton` wait for the other replicas too. */
  readonly locks: { holdSingleton(run: Execution, work: () => Promise<unknown>): Promise<unknown> };
  readonly outbox: { readonly held: { around(run: Execution, work: () => Promise<unknown>): Promise<unknown> } };
}

/** What the stages need of the pipeline. */
export interface StageHost extends ExecutionHost {
  readonly callChain: CallChain;
  readonly cluster: ClusterStages | undefined;
  /** Whether any script has had a queue injected. */
  readonly hasJobSenders: boolean;
}

/** Throws to refuse the run, which is then neither counted nor recorded. */
type Check = (run: Execution) => void;
type Work = (run: Execution<StageHost>, inputs: unknown[]) => Promise<unknown>;

/** In order. Each gives nothing for a script that has no use for it. */
const CHECKS: ((script: PlacedScript) => Check | undefined)[] = [checkAccess, checkApproval, setTimeLimit];

/** Outermost first. Each gives `next` itself for a script that has no use for it. */
const WRAPPERS: ((next: Work, script: PlacedScript, inTransaction: boolean) => Work)[] = [
  warnOfInputs,
  applySingleton,
  confirmJobs,
  watchAppTransactions,
  reportFailedWalks,
  applyDryRun,
  applyInterceptors,
  applyTransaction,
];

/** Composes the stages that this version of a script needs, so that its runs pay for no other. */
export function composeStages(script: PlacedScript): Stages {
  const { header } = script;
  const wrapBody = (inTransaction: boolean): Work => {
    const work = WRAPPERS.reduceRight<Work>((next, wrap) => wrap(next, script, inTransaction), runBody);
    return work === runBody && !script.program.mayUseHost ? startBody : work;
  };
  const checks = CHECKS.flatMap((stage) => stage(script) ?? []);
  return {
    check: checks.length > 0 ? checks.reduce(inSequence) : undefined,
    work: wrapBody(false),
    workInTransaction: wrapBody(true),
    declaresTransaction: header.transaction !== undefined || hasUserTransaction(header),
    leavesWork: leavesWork(script.program),
  };
}

function inSequence(first: Check, second: Check): Check {
  return (run) => {
    first(run);
    second(run);
  };
}

function checkAccess(script: PlacedScript): Check | undefined {
  if (!isRestricted(script)) return undefined;
  return ({ host, caller, options }) => host.access.check(script, caller, options?.caller !== undefined);
}

function checkApproval(script: PlacedScript): Check | undefined {
  if (!script.security.approval) return undefined;
  return ({ origin, dryRun }) => {
    // A script that is switched off is refused for that.
    if (isEnabled(script) && !origin.background?.isApproved) assertNeedsNoApproval(script, dryRun);
  };
}

function setTimeLimit({ header: { timeoutMs } }: PlacedScript): Check | undefined {
  if (timeoutMs === undefined) return undefined;
  return (run) => {
    run.timeoutMs = run.options?.timeout ?? timeoutMs;
    run.startedAt ??= performance.now();
  };
}

function warnOfInputs(next: Work, script: PlacedScript): Work {
  if (!script.header.params.some(({ type }) => type === 'Csv')) return next;
  return (run, inputs) => {
    for (const warning of inputWarnings(script, inputs)) run.warn(warning);
    return next(run, inputs);
  };
}

function applySingleton(next: Work, { header, state }: PlacedScript): Work {
  if (!header.singleton) return next;
  return (run, inputs) => {
    const start = (): Promise<unknown> => next(run, inputs);
    return state.queue.hold(run, () => run.host.cluster?.locks.holdSingleton(run, start) ?? start());
  };
}

function confirmJobs(next: Work, { header, program }: PlacedScript): Work {
  const sends = hasQueue(header);
  if (!sends && !program.uses('$SCRIPTS')) return next;
  return (run, inputs) => {
    const { cluster, hasJobSenders } = run.host;
    return cluster && (sends || hasJobSenders)
      ? cluster.outbox.held.around(run, () => next(run, inputs))
      : next(run, inputs);
  };
}

/** Any service may begin a transaction. A job must wait for its commit, and a checkpoint must not count what it may undo. */
function watchAppTransactions(next: Work, { header, program }: PlacedScript): Work {
  const watched: Work = (run, inputs) => run.host.transactions.watch(() => next(run, inputs));
  if (hasQueue(header) || program.mayWalk) return watched;
  if (!program.uses('$SCRIPTS')) return next;
  return (run, inputs) => (run.host.hasJobSenders ? watched : next)(run, inputs);
}

function reportFailedWalks(next: Work, { program }: PlacedScript): Work {
  if (!program.mayWalk) return next;
  return async (run, inputs) => {
    const value = await next(run, inputs);
    warnOfFailedWalks(run);
    return value;
  };
}

export function completingWalks(next: Work, resumedFrom: Checkpoint): Work {
  return async (run, inputs) => {
    const value = await next(run, inputs);
    assertWalksComplete(run, resumedFrom);
    return value;
  };
}

/** A dry run surrounds the interceptors too. */
function applyDryRun(next: Work, _script: PlacedScript, inTransaction: boolean): Work {
  return inTransaction ? (run, inputs) => run.runTransaction!.aroundRun(() => next(run, inputs)) : next;
}

function applyInterceptors(next: Work, { interceptors }: PlacedScript): Work {
  return interceptors.length > 0 ? (run, inputs) => intercept(run, inputs, (values) => next(run, values)) : next;
}

/** The script's own transaction surrounds only its body. */
function applyTransaction(next: Work, _script: PlacedScript, inTransaction: boolean): Work {
  if (!inTransaction) return next;
  return (run, inputs) => run.runTransaction!.aroundBody(() => next(run, inputs).then((value) => verified(run, value)));
}

/** A rejection that the body has left unhandled must fail the run before its transaction commits. */
function verified({ heldRejections, guard }: Execution, value: unknown): unknown {
  return heldRejections?.isEmpty === false ? heldRejections.settle().then(() => guard.resume(false, value)) : value;
}

function runBody(run: Execution<StageHost>, inputs: unknown[]): Promise<unknown> {
  return endOfBody(run, startBody(run, inputs));
}

export function startBody(run: Execution<StageHost>, inputs: unknown[]): Promise<unknown> {
  const { callChain } = run.host;
  const outer = callChain.onStack;
  callChain.onStack = run;
  try {
    run.guard.check();
    return run.script.program.start(run, inputs);
  } catch (error) {
    return Promise.reject(error);
  } finally {
    callChain.onStack = outer;
  }
}
