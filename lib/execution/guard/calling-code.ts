import { hasScriptFrame } from '../../script/compiler/compiled-body.js';

/** Taken now, because a test's fake timers may replace it. */
const { nextTick } = process;

/**
 * Knows whose code is running, for a function that has outlived the run that made it. An `AsyncLocalStorage` would
 * know it exactly, but slows every `await` in the process.
 */
export class CallingCode<Guard> {
  /** The one that is calling a timer's or a promise's callback at this moment. */
  exact: Guard | undefined = undefined;
  /** The last to go on after an await, until the promise callbacks have run out. It may be waiting again by now. */
  latest: Guard | undefined = undefined;
  /** Equals `latest` once the stack has borne that out, which takes too long to do for every call. */
  confirmed: Guard | undefined = undefined;

  note(guard: Guard): void {
    if (this.latest === undefined) nextTick(this.forget);
    this.latest = guard;
  }

  private readonly forget = (): void => {
    this.latest = this.confirmed = undefined;
  };
}

interface Callers {
  /** `node` stands for the parts of Node that deliver events and run streams. */
  nearest: 'script' | 'node' | 'other';
  includeScript: boolean;
}

const DELIVERS = /^node:(events|fs|net|_?http|child_process|internal\/((web)?streams|timers|event_target|fs))/;
const FRAMES = 100;

/** What called the script's function that is at the top of the stack. */
export function readCallers(): Callers {
  const files = callSites(FRAMES, callSites).flatMap(
    (site) => (!site.isAsync() && site.getScriptNameOrSourceURL()) || [],
  );
  const callers = files.slice(files.findIndex(hasScriptFrame) + 1);
  const [nearest = ''] = callers;
  return {
    nearest: hasScriptFrame(nearest) ? 'script' : DELIVERS.test(nearest) ? 'node' : 'other',
    includeScript: callers.some(hasScriptFrame),
  };
}

/** The frames that have led to the call of `entry`. */
export function callSites(limit: number, entry: Function): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = limit;
    Error.prepareStackTrace = (_, sites): unknown => sites;
    const holder: { stack?: unknown } = {};
    Error.captureStackTrace(holder, entry);
    return Array.isArray(holder.stack) ? holder.stack : [];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}
