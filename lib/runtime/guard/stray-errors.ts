import { runInThisContext } from 'node:vm';
import { hasScriptFrame } from '../../compiler/compiled-body.js';
import { stackOf } from '../stack.js';
import { culpritOf, RunStopped } from './blame.js';

/** Reports an error that shows a script's frame but no run. */
export type StrayReporter = (error: unknown, stack: string) => boolean;

type Emit = (event: string | symbol, ...args: unknown[]) => boolean;

const reporters = new Set<StrayReporter>();
const charged = new WeakSet<object>();
let patch: { original: Emit; replacement: Emit } | undefined;

/**
 * Keeps scripts' unhandled errors from the process. A listener for `unhandledRejection` would switch off Node's
 * default for the host's own errors, and the host's listeners, which often exit, would still hear of ours. So the
 * events are filtered on their way out, and every one that is not a script's passes untouched.
 */
export function catchStrayErrors(reporter: StrayReporter): () => void {
  // Jest gives its modules a copy of `process`, on which Node reports nothing.
  const host = runInThisContext('process') as { emit: Emit };
  reporters.add(reporter);
  if (!patch) {
    const original = host.emit;
    const replacement: Emit = function (this: unknown, event, ...args) {
      return intercept(event, args) || original.call(this, event, ...args);
    };
    patch = { original, replacement };
    host.emit = replacement;
  }
  return () => {
    reporters.delete(reporter);
    if (reporters.size > 0 || host.emit !== patch?.replacement) return;
    host.emit = patch.original;
    patch = undefined;
  };
}

function intercept(event: string | symbol, [first, second]: unknown[]): boolean {
  switch (event) {
    case 'unhandledRejection':
      if (!charge(first, second)) return false;
      charged.add(Object(second) as object);
      return true;
    case 'rejectionHandled':
      return charged.has(first as object);
    case 'uncaughtExceptionMonitor':
      return isFromScript(first);
    case 'uncaughtException':
      // Under --unhandled-rejections=strict this comes first, and `unhandledRejection` follows.
      return second === 'unhandledRejection' ? isFromScript(first) : charge(first);
    default:
      return false;
  }
}

function isFromScript(error: unknown): boolean {
  return error instanceof RunStopped || culpritOf(error) !== undefined || hasScriptFrame(stackOf(error) ?? '');
}

function charge(error: unknown, promise?: unknown): boolean {
  if (error instanceof RunStopped) return true;
  const culprit = (promise === undefined ? undefined : culpritOf(promise)) ?? culpritOf(error);
  if (culprit) {
    culprit.charge(error);
    return true;
  }
  const stack = stackOf(error) ?? '';
  return hasScriptFrame(stack) && [...reporters].some((report) => report(error, stack));
}
