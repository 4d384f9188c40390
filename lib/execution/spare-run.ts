import type { Execution } from './execution.js';

/**
 * Keeps a script's last run for its next one: making a run costs half as much as a small rule does. That is safe only
 * when nothing can still reach the last one, so the body has no functions and has handed the run to nobody.
 */
export class SpareRun {
  private run: Execution | undefined = undefined;

  take(): Execution | undefined {
    const { run } = this;
    this.run = undefined;
    return run;
  }

  /** For a run that has just returned from its first stretch of code. */
  offer(run: Execution): void {
    if (!run.isFinished || run.isReferenced || !run.script.program.leavesNothing) return;
    run.isFinished = false;
    run.startedAt = undefined;
    run.guard.returned = 'nothing yet';
    this.run = run;
  }
}
