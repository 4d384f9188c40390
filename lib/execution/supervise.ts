import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';
import { MAX_TIMER_MS } from '../script/header/duration.js';
import { ScriptCancelledError } from '../common/errors.js';
import { release, ownerOf } from './guard/error-owner.js';
import { GRACE_MS } from './guard/stop-switch.js';
import type { Execution } from './execution.js';
import { traceError } from './stack.js';

export type Outcome = { succeeded: true; value: unknown } | { succeeded: false; error: unknown };

export function cancellation(name: string, why: string, cause?: unknown): ScriptCancelledError {
  return new ScriptCancelledError(`Script "${name}" was cancelled${why}.`, cause === undefined ? {} : { cause });
}

/**
 * Waits for a run's work, and stops the run at its time limit, on abort, or with the script that called it.
 * After a stop it waits for the `finally` blocks, but no longer than their grace, and then for the rollback.
 */
export function supervise(run: Execution, work: Promise<unknown>, signal: AbortSignal | undefined): Promise<Outcome> {
  return new Promise((resolve) => {
    const { name, program } = run.script;
    const { parent } = run.origin;
    let timer: NodeJS.Timeout | undefined;

    const finish = (workOutcome: Outcome | undefined): void => {
      if (run.isFinished) return;
      const outcome: Outcome = run.stopReason ? { succeeded: false, error: run.stopReason.error } : workOutcome!;
      run.isFinished = true;
      run.onStop = undefined;
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
      leaveParent?.();
      if (run.stopReason) run.guard.endGrace();
      if (!outcome.succeeded) run.endTimers();
      const concluding = run.runTransaction?.conclude(outcome, work);
      if (concluding) void concluding.then(report);
      else report(outcome);
    };
    const report = (outcome: Outcome): void => {
      if (outcome.succeeded) return resolve(outcome);
      const handOver = (): void => {
        traceError(outcome.error, program.bodies());
        release(outcome.error);
        resolve(outcome);
      };
      // Other promises of the script may have been rejected with this error. Node reports those within the turn.
      if (ownerOf(outcome.error)) setImmediate(handOver);
      else handOver();
    };
    const finishOnceUnwound = (): void => void run.guard.unwound().then(() => finish(undefined));
    const settle = (outcome: Outcome): void => (run.isStopped ? finishOnceUnwound() : finish(outcome));
    const abort = (): void => run.stop(cancellation(name, '', signal?.reason));
    const watchDeadline = (): void => {
      const now = performance.now();
      run.checkDeadline(now);
      if (run.isStopped) return;
      timer = setTimeout(watchDeadline, Math.min(MAX_TIMER_MS, Math.ceil(run.startedAt! + run.timeoutMs - now)));
    };
    const leaveParent = parent?.guard.onStop(
      () => run.stop(cancellation(name, ` with "${parent.script.name}", which called it`)),
      parent.isStopped ? 'after-grace' : 'at-once',
    );
    run.onStop = (): void => {
      clearTimeout(timer);
      timer = setTimeout(() => finish(undefined), GRACE_MS);
      // The body has returned a promise, which may never settle.
      if (run.guard.returned !== 'nothing yet') finishOnceUnwound();
    };

    work.then(
      (value) => settle({ succeeded: true, value }),
      (error: unknown) => settle({ succeeded: false, error }),
    );
    signal?.addEventListener('abort', abort);
    if (run.isStopped) run.onStop();
    else if (signal?.aborted) abort();
    else if (run.timeoutMs !== Infinity) watchDeadline();
  });
}
