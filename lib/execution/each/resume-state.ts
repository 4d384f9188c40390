import { counted } from '../../common/counted.js';
import type { Checkpoint, WalkCall, WalkRecord } from '../checkpoints.js';

/** For a clock that a query reads in whole seconds. */
const CLOCK_SLACK_MS = 2000;
const SEVERAL = 'the run had made several walks like this one';
const LOOP =
  'it stands in a loop or a function, and the run stopped between walks, so it may be an earlier one or the next';
const USE_NAME = 'Give each walk its own name, as in { name: `sales-${month}` }, and start a new run.';

interface Claim {
  call: WalkCall;
  /** Whether its times were the very same as before. */
  isCertain: boolean;
  /** Whether it was told that its walk is finished, with no times to compare. */
  ignoresTimes: boolean;
}

/**
 * Matches a resumed run's calls of `$RUN.each` with those that it made before: by name, or else by their place in the
 * script and their source. Never by their order, which changes when a loop's own list has shrunk.
 */
export class ResumeState {
  /** Whether a call has been taken for a finished walk that it need not be. */
  mayHaveSkipped = false;
  private readonly earlier: WalkRecord[];
  private records: WalkRecord[];
  /** The walks from before the resume that no call has claimed yet. */
  private readonly unclaimed: Set<WalkRecord>;
  /** The calls without a name that have claimed one of the others. */
  private readonly claims: Claim[] = [];
  /** The records before this one are of calls that the script has passed by. */
  private reached = 0;

  constructor(earlier: Checkpoint | undefined) {
    this.earlier = earlier ? recordsOf(earlier) : [];
    this.records = [...this.earlier];
    this.unclaimed = new Set(this.records);
  }

  /** Without the walks that `isKept` rules out. */
  checkpoint(isKept: (record: WalkRecord) => boolean): Checkpoint {
    return { walks: this.records.filter(isKept).map((record) => ({ ...record })) };
  }

  /** The earlier walk that this call goes on with, if any. It throws when it cannot tell. */
  claim(call: WalkCall, mayRepeat: () => boolean): WalkRecord | undefined {
    const record = call.name === undefined ? this.findUnnamed(call) : this.findNamed(call);
    if (!record) return this.assertNoneLeftBehind();
    if (
      call.name === undefined &&
      (record.isFinished || record.done > 0) &&
      !this.isBeforeStop(record) &&
      mayRepeat()
    ) {
      // Store format 3 does not say whether the run was paused as its last walk ended.
      if (record.call) throw cannotTell(LOOP);
      this.mayHaveSkipped = true;
    }
    this.unclaimed.delete(record);
    this.reached = Math.max(this.reached, this.records.indexOf(record));
    const isCertain = record.call !== undefined && haveEqualTimes(record.call, call);
    const ignoresTimes = !record.call && record.isFinished && Boolean(call.times?.length);
    if (call.name === undefined) this.claims.push({ call, isCertain, ignoresTimes });
    if (!ignoresTimes) record.call = call;
    return record;
  }

  add(call: WalkCall): WalkRecord {
    const record = { source: call.source, call, done: 0, isFinished: false };
    this.records.push(record);
    return record;
  }

  forget(record: WalkRecord): void {
    this.records = this.records.filter((other) => other !== record);
  }

  /** A call that repeats one which has claimed a walk shows that the claim may have been wrong. */
  doubtAbout(call: WalkCall): Error | undefined {
    const isRival = ({ call: claimant, ignoresTimes }: Claim): boolean =>
      claimant !== call && isAlike(claimant, call) && (ignoresTimes || hasSameTimes(claimant, call));
    return this.claims.some(isRival) ? cannotTell('this line walks the same source more than once') : undefined;
  }

  /** Whether a resumed run could not tell this walk from an earlier one. */
  hasTwin({ call }: WalkRecord): boolean {
    return this.records.some(
      (other) => other.call && other.call !== call && isAlike(other.call, call!) && haveEqualTimes(other.call, call!),
    );
  }

  /** For a run that is about to succeed: the walk that it was stopped in must not have been passed over. */
  assertComplete(): void {
    const last = this.earlier.at(-1);
    const hasBegunAnother = this.records.some((record) => !this.earlier.includes(record));
    if (!last || last.isFinished || !this.unclaimed.has(last) || (last.done === 0 && hasBegunAnother)) return;
    const name = last.call?.name === undefined ? '' : ` "${last.call.name}"`;
    throw new Error(
      `The resumed run has not gone back to its walk${name}, which had stopped after ${counted(last.done, 'item')}, so ` +
        'the rest is not done. Mark work as done only once its walk has returned, and start a new run.',
    );
  }

  /** Until the script is back in the walk that it was stopped in, its calls are those that it made before. */
  private isBeforeStop(record: WalkRecord): boolean {
    const rest = this.earlier.slice(this.earlier.indexOf(record));
    return rest.some((each) => this.unclaimed.has(each) && (each.isFinished ? each.isHalted : !each.isCaught));
  }

  private findNamed({ name, kind }: WalkCall): WalkRecord | undefined {
    const record = this.records.find(({ call }) => call?.name === name);
    if (!record) return undefined;
    if (!this.unclaimed.has(record)) {
      if (record.isFinished)
        throw new TypeError(`$RUN.each has had a walk named "${name}" already. Give each its own name.`);
      // The script tries a walk again that has failed.
      this.forget(record);
      return undefined;
    }
    if (record.call!.kind === kind) return record;
    throw new Error(`$RUN.each cannot go on with the walk "${name}": it was over another table or an array before.`);
  }

  private findUnnamed(call: WalkCall): WalkRecord | undefined {
    const alike = [...this.unclaimed].filter((record) =>
      record.call ? isAlike(record.call, call) : record.source === call.source,
    );
    // Store format 3 kept no times and no lines. Two passes over one table are common, and `doubtAbout` finds a loop.
    if (alike[0] && !alike[0].call) {
      if (alike.length === 1 || !call.times?.length) return alike[0];
      throw cannotTell(SEVERAL);
    }
    const equal = alike.filter((record) => record.call && haveEqualTimes(record.call, call));
    const same = equal.length > 0 ? equal : alike.filter((record) => !record.call || hasSameTimes(record.call, call));
    if (same.length > 1) throw cannotTell(SEVERAL);
    if (same.length === 1) return same[0];
    // Once a call from this line has come with the very same times, other times mean another walk.
    const hasFixedTimes = this.claims.some((claim) => claim.isCertain && isAlike(claim.call, call));
    if (hasFixedTimes || alike.every(({ done }) => done === 0)) return undefined;
    throw cannotTell('the times in its query differ from those of an earlier walk');
  }

  private assertNoneLeftBehind(): undefined {
    const left = this.records
      .slice(this.reached)
      .find((each) => this.unclaimed.has(each) && !each.isFinished && each.done > 0);
    if (!left) return undefined;
    const name = left.call?.name;
    throw new Error(
      `$RUN.each cannot go on after item ${left.done}: ` +
        (name === undefined
          ? 'it is given another source than before, so items would be skipped or repeated. Build the query or the ' +
            'array the same way each time. A walk over a table can be given a name instead.'
          : `the walk "${name}" is not finished, and the script has begun another. Make the walks in the same order each time.`),
    );
  }
}

function recordsOf(checkpoint: Checkpoint): WalkRecord[] {
  if ('walks' in checkpoint) return checkpoint.walks.map((record) => ({ ...record }));
  const { finished, place } = checkpoint;
  return [
    ...finished.map(([source, done]) => ({ source, done, isFinished: true })),
    ...(place ? [{ ...place, isFinished: false }] : []),
  ];
}

function cannotTell(why: string): Error {
  return new Error(`$RUN.each cannot tell which walk of the resumed run this is: ${why}. ${USE_NAME}`);
}

/** Whether two calls without names differ in nothing but their times. */
function isAlike(one: WalkCall, other: WalkCall): boolean {
  return (
    one.name === undefined &&
    other.name === undefined &&
    one.site === other.site &&
    (one.values ?? one.source) === (other.values ?? other.source)
  );
}

function haveEqualTimes(one: WalkCall, other: WalkCall): boolean {
  return String(one.times) === String(other.times);
}

/** Whether each time is equal, or has moved on as far as the clock has, as a cut-off such as "30 days ago" does. */
function hasSameTimes(earlier: WalkCall, later: WalkCall): boolean {
  const least = later.runStartedAt - earlier.calledAt - CLOCK_SLACK_MS;
  const most = later.calledAt - earlier.runStartedAt + CLOCK_SLACK_MS;
  return (later.times ?? []).every((time, index) => {
    const shift = time - earlier.times![index]!;
    return shift === 0 || (shift >= least && shift <= most);
  });
}
