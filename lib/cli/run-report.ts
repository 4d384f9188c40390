import { coverageInWords, DRY_RUN_LIMITS } from '../common/dry-run-words.js';
import { isRecord } from '../common/results/shapes.js';
import type { LogLine, Progress, Run, RunSummary } from '../store/records.js';
import { canResume, isFinal, refusesResume } from '../store/run-status.js';
import { EXIT, type ExitCode } from './exit.js';
import { table } from './table.js';
import * as terminal from './terminal.js';

const MAX_COLUMNS = 12;

/** Where a report goes, when that is not the terminal. */
export type Output = Pick<typeof terminal, 'print' | 'note'>;

export function exitCodeOf({ status }: RunSummary): ExitCode {
  if (status === 'succeeded') return EXIT.ok;
  return isFinal(status) ? EXIT.failed : EXIT.unfinished;
}

export function durationOf({ startedAt, finishedAt }: RunSummary): string {
  if (!startedAt || !finishedAt) return '';
  const ms = Date.parse(finishedAt) - Date.parse(startedAt);
  return ms < 1000 ? `${ms} ms` : `${(ms / 1000).toFixed(1)} s`;
}

/** Further lines are indented, so that a message cannot pose as another line. */
export function formatLine({ time, level, message }: LogLine): string {
  return `${time} ${level.toUpperCase().padEnd(5)} ${message.replaceAll('\n', '\n    ')}`;
}

export function statusOf(run: RunSummary): string {
  const { id, script, status, error } = run;
  const subject = `${run.dryRun ? 'Dry run' : 'Run'} ${id} of ${script}`;
  if (status === 'pending-approval') return `${subject} is waiting for someone else's approval.`;
  const duration = durationOf(run);
  const cause = error ? `\n${error.name}: ${error.message}${error.line ? ` (line ${error.line})` : ''}` : '';
  return `${subject}: ${status}${duration && ` (${duration})`}${cause}${resumeAdvice(run)}`;
}

export function countOf({ done, total }: Progress): string {
  return total === null ? String(done) : `${done} of ${total}`;
}

function resumeAdvice(run: RunSummary): string {
  if (!canResume(run) || refusesResume(run)) return '';
  const done = run.progress ? `${countOf(run.progress)} done. ` : '';
  return `\n${done}To go on from its checkpoint, with the text that it began with: fluid-script resume ${run.id}`;
}

/** The result goes to standard output, and all else to standard error. */
export function reportRun(run: Run, { print, note }: Output = terminal): void {
  if (run.result !== null && run.result !== undefined) print(formatResult(run.result));
  if (run.resultCut) note('The result was cut to fit `limits.resultBytes`.');
  if (run.dryRun && run.changes && isFinal(run.status)) note(dryRunReport(run));
  // An app of an earlier release sends neither warnings nor coverage.
  for (const { code, message, line } of run.warnings ?? []) {
    note(`Warning ${code}${line ? ` (line ${line})` : ''}: ${message.replaceAll('\n', '\n    ')}`);
  }
  note(statusOf(run));
}

function dryRunReport({ changes, coverage = null }: Run): string {
  const rows = changes!.map((change) => [
    change.operation,
    change.table,
    change.rowCount ?? 'unknown',
    change.statement,
  ]);
  const nothing = coverage?.length === 0 ? 'Nothing was rolled back.' : 'It saw no database changes.';
  const found =
    rows.length === 0
      ? nothing
      : `Database changes, rolled back:\n${table(['OPERATION', 'TABLE', 'ROWS', 'STATEMENT'], rows)}`;
  return [found, coverageInWords(coverage), DRY_RUN_LIMITS].join('\n');
}

function formatResult(result: unknown): string {
  if (typeof result === 'string') return result;
  const rows = Array.isArray(result) && result.every(isFlatRow) ? result : [];
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  if (columns.length === 0 || columns.length > MAX_COLUMNS) return JSON.stringify(result, null, 2);
  const cells = rows.map((row) => columns.map((column) => (Object.hasOwn(row, column) ? row[column] : '')));
  return table(columns, cells);
}

function isFlatRow(row: unknown): row is Record<string, unknown> {
  return isRecord(row) && Object.values(row).every((value) => typeof value !== 'object' || value === null);
}
