import { AsyncLocalStorage } from 'node:async_hooks';
import { LimitExceededError } from '../common/errors.js';
import type { Origin, Execution } from './execution.js';
import type { MountedScript } from './script.js';

/** Bounds an observer that fires its own event more than once, whose runs multiply long before they get deep. */
const MAX_SELF_TRIGGERS = 1000;
const SAMPLING_WINDOW_MS = 60_000;
const SWITCH_OFF_DELAY_MS = 250;
/** Stands in for the cause while the module's own events are delivered. */
const MODULE_EVENT = Symbol('announcement');

/**
 * Knows which run led to which, so that scripts that call or trigger each other without end can be stopped.
 *
 * Following a run through the app's services takes an `AsyncLocalStorage`, which slows every `await` in the process
 * while it is on. So only samples are traced: of a script's event runs and overlapping calls in a minute, the 2nd,
 * 4th, 8th and so on. What a traced run leads to is traced too, and so is a script once it has led to itself.
 *
 * A run with a caller is always traced, and leaves tracing on: work that outlived it would otherwise act as the system.
 * So is one that may leave work with Node or a package, whose exit or error would otherwise have no run to end.
 */
export class CallChain {
  /** The run whose code is on the stack, until it first waits. */
  onStack: Execution | undefined = undefined;
  private readonly storage = new AsyncLocalStorage<Execution | typeof MODULE_EVENT | undefined>();
  private readonly selfTriggers = new WeakMap<Execution, number>();
  private tracing = false;
  private staysOn = false;
  private tracedRuns = 0;
  private switchOffTimer: NodeJS.Timeout | undefined;

  constructor(private readonly callDepth: number) {}

  causeOf({ trigger, parent }: Origin): Execution | undefined {
    if (parent) return parent;
    if (trigger !== 'call' && trigger !== 'event') return undefined;
    const cause = this.onStack ?? (this.tracing ? this.storage.getStore() : undefined);
    if (cause === undefined || cause === MODULE_EVENT) return undefined;
    cause.isReferenced = true;
    return cause;
  }

  /** Whether one of the module's own events has led to the calling code. */
  isQuiet({ trigger }: Origin, cause: Execution | undefined): boolean {
    if (cause) return cause.isQuiet;
    return this.tracing && (trigger === 'call' || trigger === 'event') && this.storage.getStore() === MODULE_EVENT;
  }

  /** Does `work` as if no run had led to it. */
  outside<T>(work: () => T): T {
    const { onStack } = this;
    this.onStack = undefined;
    try {
      return this.storage.getStore() === undefined ? work() : this.storage.run(undefined, work);
    } finally {
      this.onStack = onStack;
    }
  }

  /** Makes the runs that `deliver` leads to quiet. */
  deliverModuleEvent(deliver: () => Promise<unknown>): Promise<unknown> {
    return this.trace(MODULE_EVENT, deliver);
  }

  /** Throws when the run would take its chain past a limit. */
  admit(run: Execution): void {
    if (this.tracing && this.isQuiet(run.origin, run.cause)) run.output.isQuiet = true;
    if (run.cause) this.checkDepth(run, run.cause);
  }

  private checkDepth(run: Execution, cause: Execution): void {
    const { script } = run;
    let root = cause;
    let depth = 1;
    let repeats = 0;
    for (let link: Execution | undefined = cause; link; link = link.cause) {
      root = link;
      depth += 1;
      if (link.script.state === script.state) repeats += 1;
    }
    if (repeats > 0) script.state.isAlwaysTraced = true;
    if (depth > this.callDepth) throw tooDeep(run, this.callDepth);
    // One run may rightly fan out into many of the same script, as when an import emits an event for each row.
    if (repeats < 2 || run.trigger !== 'event') return;
    const selfTriggers = (this.selfTriggers.get(root) ?? 0) + 1;
    this.selfTriggers.set(root, selfTriggers);
    if (selfTriggers > MAX_SELF_TRIGGERS) {
      throw new LimitExceededError(
        'callDepth',
        `Script "${script.name}" set itself off more than ${MAX_SELF_TRIGGERS} times from one event. ` +
          'Stop it from emitting the event that it observes.',
      );
    }
  }

  shouldTrace({ script, trigger, caller, lazyOutput }: Execution): boolean {
    if (caller !== undefined || script.security.runAs !== undefined || script.stages.leavesWork)
      return (this.staysOn = true);
    if (this.tracing && this.storage.getStore() !== undefined) return true;
    if (lazyOutput && (lazyOutput.secrets || lazyOutput.isQuiet)) return true;
    if (script.header.singleton) return true;
    const { state } = script;
    return state.isAlwaysTraced || ((trigger === 'event' || state.running > 0) && isSampled(script));
  }

  trace(run: Execution | typeof MODULE_EVENT, start: () => Promise<unknown>): Promise<unknown> {
    this.tracing = true;
    this.tracedRuns += 1;
    const outcome = this.storage.run(run, start);
    const release = (): void => {
      if (--this.tracedRuns > 0 || this.staysOn) return;
      // Work that the run started without waiting for it may still lead to another run.
      this.switchOffTimer ??= setTimeout(() => this.switchOff(), SWITCH_OFF_DELAY_MS).unref();
      this.switchOffTimer.refresh();
    };
    return outcome.finally(release);
  }

  close(): void {
    this.staysOn = false;
    this.switchOff();
  }

  private switchOff(): void {
    clearTimeout(this.switchOffTimer);
    this.switchOffTimer = undefined;
    if (this.tracedRuns > 0 || this.staysOn) return;
    this.tracing = false;
    this.storage.disable();
  }
}

function isSampled({ state }: MountedScript): boolean {
  const count = ++state.traceCandidates;
  const isPowerOfTwo = (count & (count - 1)) === 0;
  if (!isPowerOfTwo && count % 256 !== 0) return false;
  const now = Date.now();
  if (count === 1 || now - state.candidatesSince > SAMPLING_WINDOW_MS) {
    state.traceCandidates = 1;
    state.candidatesSince = now;
  }
  return isPowerOfTwo && count > 1;
}

function tooDeep(run: Execution, limit: number): LimitExceededError {
  const names: string[] = [];
  for (let link: Execution | undefined = run; link && names.length < 4; link = link.cause)
    names.unshift(link.script.name);
  return new LimitExceededError(
    'callDepth',
    `Scripts called or triggered each other more than ${limit} deep (… > ${names.join(' > ')}). ` +
      'Break the cycle, or raise limits.callDepth.',
  );
}
