import { attempt } from '../common/attempt.js';
import { messageOf, ScriptCancelledError, ScriptTimeoutError } from '../common/errors.js';
import { serialise } from '../common/results/serialise.js';
import type { Execution } from '../execution/execution.js';
import type { Secrets } from '../execution/secrets.js';
import { stackOf } from '../execution/stack.js';
import type { Outcome } from '../execution/outcome.js';
import type { RunError, Run } from '../store/records.js';
import { statusAfter, type RunStatus, type Transition } from '../store/run-status.js';
import { MAX_TEXT_LENGTH, redacted } from './redacted.js';

const MAX_NAME_LENGTH = 200;

export type Ending = { transition: Transition } & Partial<
  Pick<Run, 'result' | 'resultCut' | 'error' | 'changes' | 'coverage' | 'finishedAt'>
>;

/** The fields of a record that change when its run ends. */
export function endFields(from: RunStatus, { transition, ...fields }: Ending): Partial<Run> {
  return { status: statusAfter(from, transition), finishedAt: new Date().toISOString(), ...fields };
}

export function coverageOf({ dryRun, host }: Execution): Run['coverage'] {
  return dryRun ? host.transactions.coverage : null;
}

export function endingOf(run: Execution, outcome: Outcome): Ending {
  const { secrets, script, host } = run;
  const changes = run.dryRun
    ? run.changes.map((change) => ({
        ...change,
        statement: redacted(change.statement, secrets),
        table: change.table && redacted(change.table, secrets),
      }))
    : null;
  const coverage = coverageOf(run);
  if (outcome.succeeded) {
    const { value, isCut } = serialise(outcome.value, host.limits.resultBytes, secrets?.redact);
    return { transition: 'succeed', result: value, resultCut: isCut, changes, coverage };
  }
  // The time limit or cancellation of a script that this one called is a plain failure of this one.
  const transition = run.isStopped ? transitionFor(outcome.error) : 'fail';
  const error = { ...errorOf(outcome.error, secrets), ...positionIn(script.file, outcome.error) };
  const failedItem = run.lazyOutput?.failedItem;
  if (failedItem && failedItem.error === outcome.error) error.message += ` (at ${failedItem.label})`;
  return { transition, error, changes, coverage };
}

/** For a run in the background that the pipeline did not let begin. */
export function refusalOf(error: unknown): Ending {
  return { transition: transitionFor(error), error: errorOf(error, undefined) };
}

function transitionFor(error: unknown): Transition {
  if (error instanceof ScriptTimeoutError) return 'timeOut';
  return error instanceof ScriptCancelledError ? 'cancel' : 'fail';
}

function errorOf(thrown: unknown, secrets: Secrets | undefined): RunError {
  const code = textAt(thrown, 'code');
  const stack = stackOf(thrown);
  return {
    name: redacted(textAt(thrown, 'name') ?? 'Error', secrets, MAX_NAME_LENGTH),
    message: redacted(messageOf(thrown), secrets),
    ...(code !== undefined && { code: redacted(code, secrets, MAX_NAME_LENGTH) }),
    ...(stack !== undefined && { stack: redacted(stack, secrets, 2 * MAX_TEXT_LENGTH) }),
  };
}

function positionIn(file: string, thrown: unknown): Pick<RunError, 'line' | 'column'> {
  const frames = stackOf(thrown)?.split('\n') ?? [];
  const frame = frames.find((text) => /^\s+at /.test(text) && text.includes(`${file}:`));
  const [, line, column] = /:(\d+):(\d+)\)?$/.exec(frame ?? '') ?? [];
  return line === undefined ? {} : { line: Number(line), column: Number(column) };
}

function textAt(thrown: unknown, key: string): string | undefined {
  const value = attempt(() => (thrown as Record<string, unknown>)[key]);
  return typeof value === 'string' ? value : undefined;
}
