import { messageOf } from '../../common/errors.js';
import { FindingError, toProblem, type Finding, type Problem } from '../../common/problem.js';
import { toWarnings, type Suspicion, type Warning } from '../../script/warnings/warning.js';
import type { Dependencies } from './source-batch.js';

/** Placing a problem takes a walk through the text, so all of them would take quadratic time. */
export const MAX_PROBLEMS = 50;

/** A file that is being loaded, and what has been found out about it. */
export class LoadingFile {
  readonly problems: Problem[] = [];
  readonly warnings: Warning[] = [];
  readonly dependencies: Dependencies = new Map();

  constructor(
    readonly root: string,
    readonly file: string,
    readonly text: string,
    readonly importer?: LoadingFile,
  ) {}

  report(...findings: Finding[]): void {
    const room = Math.max(0, MAX_PROBLEMS - this.problems.length);
    this.problems.push(...findings.slice(0, room).map((finding) => toProblem(this.file, this.text, finding)));
  }

  warn(found: Iterable<Suspicion>): void {
    this.warnings.push(...toWarnings(this.file, this.text, found));
  }

  /** Reports the finding that `step` throws. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.report(error instanceof FindingError ? error : { offset: 0, message: `Cannot load: ${messageOf(error)}` });
      return undefined;
    }
  }

  isBeingLoaded(file: string): boolean {
    return this.file === file || this.importer?.isBeingLoaded(file) === true;
  }
}
