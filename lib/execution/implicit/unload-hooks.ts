import { AsyncResource } from 'node:async_hooks';
import { clearTimeout, setTimeout } from 'node:timers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LimitExceededError } from '../../common/errors.js';
import type { Execution } from '../execution.js';
import { Guard } from '../guard/guard.js';
import type { Registry } from '../registry.js';
import { isEnabled } from '../script.js';
import type { ScriptState } from '../script-state.js';
import { describeError, traceError } from '../stack.js';
import type { WaitingRuns } from '../waiting-runs.js';

const MAX_HOOKS = 100;
const TIME_LIMIT_MS = 5000;

type Hook = () => unknown;
type Call = () => Promise<void>;

interface Host {
  readonly waiting: WaitingRuns;
  readonly isClosed: boolean;
}

/** The functions that scripts have given to `$RUN.onUnload`. */
export class UnloadHooks {
  private readonly byScript = new Map<ScriptState, Map<Hook, Call>>();
  private readonly going = new Set<Promise<unknown>>();

  constructor(
    private readonly registry: Registry,
    private readonly host: Host,
  ) {
    registry.subscribe((previous, current) => {
      if (previous && (current !== previous || !isEnabled(current))) this.unload(previous.state);
    });
  }

  add(run: Execution, hook: Hook): void {
    const { script } = run;
    // The hook keeps its run's caller and dry run, and is no part of a transaction.
    const start: Call = () => callHook(run, hook);
    const call = AsyncResource.bind(() => (run.dryRun ? start() : run.host.transactions.outside(start)));
    const current = this.registry.find(script.name);
    if (current?.program !== script.program || !isEnabled(current) || this.host.isClosed) {
      // An evaluation, or a version that is gone already, has nothing but this run.
      return this.track(nextTurn().then(() => this.host.waiting.endOf(run).then(call)));
    }
    const hooks = this.byScript.get(script.state) ?? new Map<Hook, Call>();
    if (hooks.size >= MAX_HOOKS && !hooks.has(hook)) {
      throw new LimitExceededError(
        'onUnload',
        `Script "${script.name}" has given $RUN.onUnload ${MAX_HOOKS} functions. Each is kept until the script is ` +
          'unloaded, so set things up in one run only, and note that in $STATE.',
      );
    }
    this.byScript.set(script.state, hooks.set(hook, call));
  }

  async close(): Promise<void> {
    for (const state of this.byScript.keys()) this.unload(state);
    await Promise.all(this.going);
  }

  /** The last hook begins first. None waits for another, or runs inside the registry's change. */
  private unload(state: ScriptState): void {
    const calls = [...(this.byScript.get(state)?.values() ?? [])];
    this.byScript.delete(state);
    for (const call of calls.reverse()) this.track(Promise.resolve().then(call));
  }

  private track(work: Promise<void>): void {
    // Only the app's logger can have thrown.
    const tracked: Promise<unknown> = work.catch(() => {}).then(() => this.going.delete(tracked));
    this.going.add(tracked);
  }
}

/** Under a guard of its own, because the run's may have been stopped. */
async function callHook(run: Execution, hook: Hook): Promise<void> {
  const guard = new Guard(run);
  const timer = setTimeout(() => guard.stop(), TIME_LIMIT_MS);
  try {
    const result = guard.call(hook, undefined, []);
    await guard.wait(false, guard.waits, result);
  } catch (error) {
    traceError(error, run.script.program.bodies());
    const [message, stack = message] = describeError(error);
    const fault = guard.isStopped ? `was given up after ${TIME_LIMIT_MS} ms.` : `failed: ${stack}`;
    run.log('error', `A function given to $RUN.onUnload ${fault}`);
  } finally {
    clearTimeout(timer);
  }
}
