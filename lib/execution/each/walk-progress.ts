import { performance } from 'node:perf_hooks';
import type { RunOutput } from '../run-output.js';

/** Reports how far one walk has come, and how long the rest will take. */
export class WalkProgress {
  /** What the walk was counted to hold, once that is known. */
  total: number | undefined = undefined;
  private workMs = 0;
  private worked = 0;
  private batchBegan = 0;

  constructor(
    private readonly output: RunOutput,
    private done: number,
    private readonly batchSize: number,
    private readonly restMs: number,
  ) {}

  beginBatch(): void {
    this.batchBegan = performance.now();
  }

  endBatch(done: number, isLast: boolean): void {
    this.workMs += performance.now() - this.batchBegan;
    this.worked += done - this.done;
    this.done = done;
    if (isLast) this.output.setProgress(done, done, 0);
    else this.report();
  }

  report(): void {
    const { done, worked } = this;
    const total = this.totalFor(done);
    if (total === null || worked === 0) return this.output.setProgress(done, total);
    const left = total - done;
    const ms = (left * this.workMs) / worked + Math.ceil(left / this.batchSize) * this.restMs;
    this.output.setProgress(done, total, Math.ceil(ms / 1000));
  }

  /** For a walk that has ended within a batch, and so has no time left. */
  stopAt(done: number): void {
    this.output.setProgress(done, this.totalFor(done));
  }

  private totalFor(done: number): number | null {
    return this.total === undefined ? null : Math.max(this.total, done);
  }
}
