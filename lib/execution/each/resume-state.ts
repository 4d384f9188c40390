import type { Checkpoint, BatchPosition } from '../checkpoints.js';

/**
 * Matches a resumed run's calls of `$RUN.each` with those that it made before. They go by their sources and not by
 * their order, which changes when a loop's own list has shrunk.
 */
export class ResumeState {
  readonly finished: Checkpoint['finished'];
  private readonly notMetAgain: Checkpoint['finished'];
  private underWay: BatchPosition | undefined;

  constructor(earlier: Checkpoint | undefined) {
    this.finished = [...(earlier?.finished ?? [])];
    this.notMetAgain = [...this.finished];
    this.underWay = earlier?.place;
  }

  /** Where to start, or the count of a walk that is finished already. */
  begin(source: string): BatchPosition | number {
    const { underWay, notMetAgain } = this;
    const index = notMetAgain.findIndex(([finished]) => finished === source);
    if (index !== -1) return notMetAgain.splice(index, 1)[0]![1];
    if (underWay && underWay.source !== source && underWay.done > 0) {
      throw new Error(
        `$RUN.each cannot go on after item ${underWay.done}: it is given another source than before, so items would be ` +
          'skipped or repeated. Build the query or the array the same way each time; only times in a query may differ.',
      );
    }
    this.underWay = undefined;
    return underWay?.source === source ? underWay : { source, done: 0 };
  }
}
