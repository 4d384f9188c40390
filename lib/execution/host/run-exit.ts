import { ScriptExitError } from '../../common/errors.js';
import { within } from '../../common/within.js';
import { Walker } from '../each/walker.js';
import type { Execution } from '../execution.js';
import { ExitRequest, RunStopped } from '../guard/error-owner.js';
import { GRACE_MS } from '../guard/stop-switch.js';

/** A call that would have ended the process. */
export interface Exit {
  /** As it is shown, such as `process.exit(1)`. */
  call: string;
  isSuccess: boolean;
}

export function exitWith(code: unknown): Exit {
  const isSuccess = code === undefined || code === null || code === 0 || code === '0';
  return { call: `process.exit(${isSuccess ? 0 : String(code)})`, isSuccess };
}

export const ABORT: Exit = { call: 'process.abort()', isSuccess: false };

/** Undefined when `process.kill` is aimed elsewhere, or only asks whether the process exists. */
export function exitByKill(pid: unknown, signal: unknown): Exit | undefined {
  // 0 and a negative id stand for a whole group.
  const isAimedHere = [process.pid, -process.pid, 0].includes(Number(pid ?? NaN));
  return isAimedHere && signal !== 0 ? { call: "process.kill() on the app's process", isSuccess: false } : undefined;
}

/** Ends the run in place of the process, and unwinds the code that asked. */
export function exitRun(run: Execution, exit: Exit): never {
  endRun(run, exit);
  run.guard.check();
  throw new RunStopped();
}

export function endRun(run: Execution, { call, isSuccess }: Exit): void {
  const { guard, script } = run;
  run.isReferenced = true;
  if (guard.isStopped) return;
  if (run.isFinished) {
    if (!isSuccess) warnOfLateExit(run, `called ${call}`);
    run.endTimers();
    return guard.stop();
  }
  if (!isSuccess) return run.stop(new ScriptExitError(`Script "${script.name}" called ${call}.`));
  if (Walker.isUnderWay(run)) {
    const fix = 'which left its walk unfinished. Await the walk, and call that afterwards.';
    return run.stop(new ScriptExitError(`Script "${script.name}" called ${call} during $RUN.each, ${fix}`));
  }
  run.hasExited = true;
  guard.stop();
  void within(GRACE_MS, guard.unwound(), () => {}).then(() => {
    guard.endGrace();
    (run.endBody ?? run.supervisor?.onExit.bind(run.supervisor))?.();
  });
}

export function warnOfLateExit(run: Execution, what: string): void {
  const message = `The script ${what} after its run had ended, too late to fail it. Await the work that led there.`;
  run.warn({ code: 'LATE_EXIT', message });
}

/**
 * Settles as the body does, but also succeeds when the script exits with 0, and first hears from the files that the
 * script left opening. The transaction and the interceptors wait for this, and so see the true outcome.
 */
export function endOfBody(run: Execution, body: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const conclude = (value?: unknown): void => {
      const { exitCode, opened, stopReason } = run;
      if (opened && !stopReason) {
        run.opened = undefined;
        const withdraw = run.guard.onStop(reject, 'at-once');
        return void opened.settled().then(() => (withdraw(), conclude(value)));
      }
      if (run.hasExited || exitWith(exitCode).isSuccess) return resolve(value);
      reject(new ScriptExitError(`Script "${run.script.name}" set process.exitCode to ${String(exitCode)}.`));
    };
    run.endBody = conclude;
    body.then(
      (value) => run.hasExited || conclude(value),
      (error: unknown) => {
        if (error instanceof ExitRequest) error.reach(run);
        if (!run.hasExited) reject(error);
      },
    );
  });
}
