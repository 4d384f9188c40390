import type { LogLevel } from '@nestjs/common';
import type { Integer } from '../common/json-types.js';
import type { Secrets } from './secrets.js';

/** Room for what the module itself says of a run whose log is full. */
const SPARE_LINES = 10;

/** Something that the owner of a run should know, although it did not fail the run. */
export interface RunWarning {
  code: string;
  message: string;
  /** Where in the script's own text it arose. */
  line?: Integer;
}

/** What a run has to tell the history. A run that says nothing and is not recorded has none. */
export class RunOutput {
  readonly lines: { time: number; level: LogLevel; message: string }[] = [];
  readonly warnings: RunWarning[] = [];
  progress: { done: number; total: number | null; secondsLeft?: number } | null = null;
  /** Whether another process could go on with the run. */
  hasCheckpoint = false;
  /** The last error that ended a `$RUN.each`, and the item that it was at. */
  failedItem: { error: unknown; label: string } | undefined = undefined;
  secrets: Secrets | undefined = undefined;
  /** Set when one of the module's own events led to the run. It then emits none, or they could go round for ever. */
  isQuiet = false;
  /** Whether the run has or had a record. */
  isRecorded = false;
  onChange: (() => void) | undefined = undefined;

  constructor(private readonly maxLines: number) {}

  addLine(level: LogLevel, message: string): void {
    if (this.lines.length >= this.maxLines + SPARE_LINES) return;
    this.lines.push({ time: Date.now(), level, message });
    this.onChange?.();
  }

  setProgress(done: number, total: number | null, secondsLeft?: number): void {
    this.progress = secondsLeft === undefined ? { done, total } : { done, total, secondsLeft };
    this.onChange?.();
  }
}
