import { getOrAdd } from '../../common/collections.js';
import type { CompiledBody } from '../../script/compiler/compiled-body.js';
import { sharedState, type SharedState } from '../../script/compiler/shared-state.js';
import { CodeOrder } from './code-order.js';
import { othersBegun, othersGoing, type CountedRun } from './other-runs.js';

interface PausingProgram {
  readonly compiled: CompiledBody | undefined;
  readonly parts: { readonly bindings: { name: string }[] };
}

export interface PausingRun extends CountedRun {
  readonly script: CountedRun['script'] & {
    readonly header: { readonly singleton?: unknown };
    readonly program: PausingProgram & { withHelpers(): Set<PausingProgram> };
  };
  /** Hears of the start and end of each wait that the script's code does not ask for. */
  countPause(change: 1 | -1): void;
  warn(warning: { code: string; message: string; line?: number }): void;
}

interface PausingGuard {
  /** Every entry of a function changes it. */
  readonly countdown: number;
  readonly isStopped: boolean;
  readonly run: PausingRun;
  onResume: (() => void) | undefined;
  pause(onTurn: () => void): Promise<void>;
}

type Loop = SharedState & { place: string };

const loops = new WeakMap<PausingProgram, Map<number, Loop>>();

/**
 * A loop that yields lets other code run where JavaScript would not. When the code around the loop shares a variable,
 * the run's other code is held back. If some ran all the same, the run gets a warning.
 */
export class LoopPauses extends CodeOrder {
  /** How often the run's code has gone on after an await. */
  resumptions = 0;
  private listener: (() => void) | undefined = undefined;

  constructor(private readonly guard: PausingGuard) {
    super(guard.run);
  }

  /** `canHold` says that the loop gives what this resolves with to `turn`. */
  pause(site: number, canHold: boolean): Promise<unknown> {
    const { guard } = this;
    const { countdown, run } = guard;
    const [loop, isOwn] = this.loopAt(site);
    this.countResumptions();
    const [resumptions, begun] = [this.resumptions, othersBegun(run)];
    const paused = guard.pause(() => {
      if (!loop || guard.isStopped) return;
      const inRun = this.resumptions !== resumptions || guard.countdown !== countdown ? loop.inRun : loop.withCaller;
      const overlaps = !run.script.header.singleton && (othersGoing(run) > 0 || othersBegun(run) !== begun);
      if (inRun || (overlaps && loop.betweenRuns)) run.warn(warningOf(loop, inRun, isOwn));
    });
    // Work that a run has left behind has no time limit, and could hold up a later run for ever.
    if (!canHold || !loop?.inRun || guard.isStopped || run.isFinished) return paused;
    const place = this.reserve();
    return paused.then(() => place);
  }

  private countResumptions(): void {
    const { onResume } = this.guard;
    if (onResume && onResume === this.listener) return;
    this.guard.onResume = this.listener = (): void => {
      this.resumptions += 1;
      onResume?.();
    };
  }

  private loopAt(site: number): [loop?: Loop, isOwn?: boolean] {
    const { program } = this.guard.run.script;
    const owner = [...program.withHelpers()].find(({ compiled }) => compiled?.hasSite(site));
    if (!owner) return [];
    const read = (): Loop => {
      const body = owner.compiled!;
      const lasting = ['$STATE', 'globalThis', ...owner.parts.bindings.map(({ name }) => name)];
      return { ...sharedState(body.index, body.offsetOfSite(site), lasting), place: body.lineOf(site)! };
    };
    const known = getOrAdd(loops, owner, () => new Map<number, Loop>());
    return [getOrAdd(known, site, read), owner === program];
  }
}

function warningOf(loop: Loop, inRun: string | undefined, isOwn = false): Parameters<PausingRun['warn']>[0] {
  const other = inRun ? 'other code of this run could go on' : 'another run of this script was under way';
  const message =
    `The loop at ${loop.place} took long enough to yield while ${other}. ` +
    `The code around the loop uses "${inRun ?? loop.betweenRuns}", which may have been read or changed halfway. ` +
    `Move the loop into a synchronous function, which never yields${inRun ? '' : ', or add @Singleton'}.`;
  return { code: 'LOOP_INTERLEAVED', message, ...(isOwn && { line: Number(loop.place.split(':').at(-1)) }) };
}
