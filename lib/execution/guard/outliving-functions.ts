import { performance } from 'node:perf_hooks';
import { getOrAdd } from '../../common/collections.js';
import type { FunctionRole } from '../../script/compiler/function-roles.js';
import { CallingCode, readCallers } from './calling-code.js';
import { RunStopped } from './error-owner.js';
import { othersBegun, type CountedRun } from './other-runs.js';

const LATE_CALL =
  'A function was called after the script run that gave it away had been stopped. It may be a callback of that run, ' +
  'so it did not run. For one that is meant to outlive its run, give away an object that has it as a method.';

const GUESSED_CALL =
  'A function was called after the script run that gave it away had been stopped. It ran, because a later run may ' +
  'have caused the call. If it must end with its run, have it test $RUN.signal.aborted.';
/** By then, most of the calls that a stopped run had under way have answered. */
const LONG_PAST_MS = 5000;

interface FunctionOwner<Guard> {
  readonly halted: boolean;
  readonly isOver: boolean;
  readonly run: CountedRun & {
    readonly guard: Guard;
    /** The guard of the run whose body is on the stack and has not waited yet. */
    readonly guardOnStack: Guard | undefined;
    readonly isOrphaned: boolean;
    warn(warning: { code: string; message: string }): void;
  };
}

/** Chooses the guard under which a function runs once the run that made it has ended or been stopped. */
export class OutlivingFunctions<Guard extends FunctionOwner<Guard>> extends CallingCode<Guard> {
  /** For a stopped run's functions when the app calls them. They have no time limit. */
  readonly standIns = new WeakMap<Guard, Guard>();
  private readonly stops = new WeakMap<Guard, { at: number; runsBegun: number }>();

  constructor(private readonly newGuardLike: (owner: Guard) => Guard) {
    super();
  }

  noteStop(owner: Guard): void {
    this.stops.set(owner, { at: performance.now(), runsBegun: othersBegun(owner.run) });
  }

  /** For a function of a stopped run that uses that run's timers, log or `$SCRIPTS`. */
  actingFor(owner: Guard): Guard {
    return this.certainCaller(owner) ?? this.likelyCaller ?? (owner.isOver ? this.standInFor(owner) : owner);
  }

  /** For a function of a run that has ended with no stop. */
  callerAfterEnd(owner: Guard): Guard {
    const [certain, likely] = [this.certainCaller(owner), this.likelyCaller];
    if (certain || !likely || likely === owner) return certain ?? owner;
    return likely === this.confirmed || readCallers().includeScript ? this.confirm(likely) : owner;
  }

  /** Tells a call that needs the function from a callback that the stopped run has left behind. */
  callerAfterStop(owner: Guard, role: FunctionRole): Guard | undefined {
    const [certain, likely] = [this.certainCaller(owner), this.likelyCaller];
    if (certain && (role !== 'listener' || !certain.halted)) return certain;
    if (likely && likely === this.confirmed && !likely.halted && (role === 'kept' || !likely.isOver)) return likely;
    const { nearest, includeScript } = readCallers();
    // A throw from an event would end up in the library that delivers it.
    const isEvent = role === 'listener' ? nearest !== 'script' : nearest === 'node';
    const caller = includeScript ? this.actingFor(owner) : undefined;
    if (caller && !(isEvent && caller.halted)) return this.confirm(caller);
    if (role === 'kept' && !isEvent) return this.confirm(this.standInFor(owner));
    if (owner.run.isOrphaned) return undefined;
    if (!caller && this.mayServeLaterRun(owner)) {
      owner.run.warn({ code: 'CALLBACK_AFTER_STOP', message: GUESSED_CALL });
      return this.confirm(this.standInFor(owner));
    }
    owner.run.warn({ code: 'CALLBACK_SKIPPED', message: LATE_CALL });
    if (role === 'ambiguous' && !isEvent) throw new RunStopped(LATE_CALL);
    return undefined;
  }

  /** A library's timer or microtask hides who asked. Soon after a stop, only `$STATE` makes a later run the likelier cause. */
  private mayServeLaterRun(owner: Guard): boolean {
    const { state } = owner.run.script;
    const stop = this.stops.get(owner)!;
    const hasRunAgain = othersBegun(owner.run) > stop.runsBegun;
    if (performance.now() - stop.at < LONG_PAST_MS) return hasRunAgain && Reflect.ownKeys(state.state).length > 0;
    return hasRunAgain || this.likelyCaller?.isOver === false;
  }

  private standInFor(owner: Guard): Guard {
    return getOrAdd(this.standIns, owner, () => this.newGuardLike(owner));
  }

  private certainCaller({ run }: Guard): Guard | undefined {
    return run.guardOnStack ?? this.exact;
  }

  private get likelyCaller(): Guard | undefined {
    const { latest } = this;
    return latest?.isOver && (latest.halted || latest === latest.run.guard) ? undefined : latest;
  }

  private confirm(guard: Guard): Guard {
    this.note(guard);
    return (this.confirmed = guard);
  }
}
