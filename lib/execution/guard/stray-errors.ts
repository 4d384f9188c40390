import { runInThisContext } from 'node:vm';
import { Logger } from '@nestjs/common';
import { hasScriptFrame } from '../../script/compiler/compiled-body.js';
import { isCausedByTransaction, isLateRefusal } from '../../database/errors.js';
import { divertExit, tracedRuns } from '../host/indirect-exit.js';
import { exitWith } from '../host/run-exit.js';
import { stackOf } from '../stack.js';
import { ownerOf, RunStopped, wasHandedOver } from './error-owner.js';
import { forgetRejection } from './held-rejections.js';

/** Takes the errors that show no run. */
export interface StrayReporter {
  /** For one whose stack has a script's frame. */
  fromScript(stack: string): void;
  /** For one that a transaction or a dry run caused in the app's code. False when it is not known to be this app's. */
  fromTransaction(error: unknown): boolean;
}

type Emit = (event: string | symbol, ...args: unknown[]) => boolean;

/**
 * In this mode Node raises a rejection as an exception before it names the promise, so the exception is held back
 * until the `unhandledRejection` event that follows at once shows whose it is.
 */
const IS_STRICT =
  [process.env.NODE_OPTIONS, ...process.execArgv]
    .join(' ')
    .match(/(?<=--unhandled[-_]rejections[= ]"?)\w+/g)
    ?.at(-1) === 'strict';
let heldBack: { error: unknown } | undefined;

const THROWN_LATE_REFUSAL =
  'The app did not catch the refusal of a database call that came after a rollback. If the call was part of an RxJS ' +
  'subscription, that subscription has ended and handles nothing more. Restart the app, and add catchError() to the call.';

const reporters = new Set<StrayReporter>();
const handled = new WeakSet<object>();
let patch: { original: Emit; replacement: Emit } | undefined;

/**
 * Keeps scripts' unhandled errors from the process. A listener for `unhandledRejection` would switch off Node's
 * default for the host's own errors, and the host's listeners, which often exit, would still hear of ours. So the
 * events are filtered on their way out, and every one that is not a script's passes untouched.
 */
export function catchStrayErrors(reporter: StrayReporter): () => void {
  const host = hostProcess() as unknown as { emit: Emit };
  reporters.add(reporter);
  if (!patch) {
    const original = host.emit;
    const replacement: Emit = function (this: unknown, event, ...args) {
      if (event === 'exit') divertExit(exitWith(args[0]), replacement, cancelExit);
      return intercept(event, args, original.bind(this)) || original.call(this, event, ...args);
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

function intercept(event: string | symbol, [first, second]: unknown[], emit: Emit): boolean {
  const isPremature = IS_STRICT && second === 'unhandledRejection';
  switch (event) {
    case 'unhandledRejection': {
      const held = heldBack;
      heldBack = undefined;
      if (handleStrayError(first, second)) {
        handled.add(Object(second) as object);
        return true;
      }
      if (held) raise(held.error, emit);
      return false;
    }
    case 'rejectionHandled':
      forgetRejection(first as object);
      return handled.has(first as object);
    case 'uncaughtExceptionMonitor':
      return isPremature || isFromScript(first);
    case 'uncaughtException':
      if (isPremature) heldBack = { error: first };
      return isPremature || handleStrayError(first);
    default:
      return false;
  }
}

/** Does for a held-back rejection of the host's what Node was about to do. */
function raise(error: unknown, emit: Emit): void {
  if (hostProcess().listenerCount('uncaughtException') === 0) throw error;
  emit('uncaughtExceptionMonitor', error, 'unhandledRejection');
  emit('uncaughtException', error, 'unhandledRejection');
}

/** A package may have kept `process.exit` from before the app opened. That call shows only as the event. */
function cancelExit(): void {
  Object.assign(hostProcess(), { _exiting: false, exitCode: undefined });
}

/** Jest gives its modules a copy of `process`, on which Node reports nothing. */
function hostProcess(): NodeJS.Process {
  return runInThisContext('process') as NodeJS.Process;
}

function isFromScript(error: unknown): boolean {
  if (error instanceof RunStopped || ownerOf(error) !== undefined) return true;
  return isFromTransaction(error) || scriptStackOf(error) !== undefined;
}

/** Even a whole run that was refused for being late is not the fault of the code that forgot to catch that. */
function isFromTransaction(error: unknown): boolean {
  return isLateRefusal(error) || (isCausedByTransaction(error) && !wasHandedOver(error));
}

function scriptStackOf(error: unknown): string | undefined {
  const stack = stackOf(error);
  return stack !== undefined && hasScriptFrame(stack) && !wasHandedOver(error) ? stack : undefined;
}

function handleStrayError(error: unknown, promise?: unknown): boolean {
  if (error instanceof RunStopped) return true;
  const owner = (promise === undefined ? undefined : ownerOf(promise)) ?? ownerOf(error);
  if (owner) {
    owner.handleStrayError(error, promise as object | undefined);
    return true;
  }
  if (isFromTransaction(error)) {
    if (promise === undefined && isLateRefusal(error)) new Logger('FluidScript').error(THROWN_LATE_REFUSAL);
    // A late call has been logged when it was refused.
    if (isLateRefusal(error) || [...reporters].some((reporter) => reporter.fromTransaction(error))) return true;
    new Logger('FluidScript').error(`The app left an error of a script's transaction unhandled: ${stackOf(error)}`);
    return true;
  }
  const [reporter] = reporters;
  const stack = scriptStackOf(error);
  if (stack === undefined) return false;
  const run = tracedRuns().find(({ script }) => script.program.bodies().some(({ url }) => stack.includes(`${url}:`)));
  if (run && !run.isFinished) run.handleStrayError(error, promise as object | undefined);
  else reporter?.fromScript(stack);
  return reporter !== undefined;
}
