import { getOrAdd } from '../../common/collections.js';
import type { FunctionRole } from '../../script/compiler/function-roles.js';
import { CallingCode, readCallers } from './calling-code.js';
import { RunStopped } from './error-owner.js';

const LATE_CALL =
  'A function was called after the script run that gave it away had been stopped. It may be a callback of that run, ' +
  'so it did not run. For one that is meant to outlive its run, give away an object that has it as a method.';

interface FunctionOwner<Guard> {
  readonly halted: boolean;
  readonly isOver: boolean;
  readonly run: {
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

  constructor(private readonly newGuardLike: (owner: Guard) => Guard) {
    super();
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
    if (role !== 'listener') {
      if (certain) return certain;
      if (likely && likely === this.confirmed && !likely.halted && (role === 'kept' || !likely.isOver)) return likely;
    }
    const { nearest, includeScript } = readCallers();
    if (role === 'listener' ? nearest !== 'script' : nearest === 'node') return undefined;
    if (includeScript) return this.confirm(this.actingFor(owner));
    if (role === 'kept') return this.confirm(this.standInFor(owner));
    if (owner.run.isOrphaned) return undefined;
    if (role === 'ambiguous') throw new RunStopped(LATE_CALL);
    // No value is missed, and a throw could break the library that is calling.
    owner.run.warn({ code: 'CALLBACK_SKIPPED', message: LATE_CALL });
    return undefined;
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
