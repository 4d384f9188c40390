import { AsyncResource } from 'node:async_hooks';

/** Made when the package is imported, because an app may boot, or first use a script, inside a request. */
const root = new AsyncResource('FluidScriptRoot');
const waiting: (() => void)[] = [];
let wake: () => void;

/** cls-hooked keeps its context through a synchronous switch, so the work starts from a callback that was set earlier. */
function awaitWork(): void {
  void new Promise<void>((resolve) => (wake = resolve)).then(() => root.runInAsyncScope(startWaiting));
}

function startWaiting(): void {
  awaitWork();
  // A resource for each, or an `enterWith` in one would hold for all that follow.
  for (const start of waiting.splice(0)) new AsyncResource('FluidScriptWork').runInAsyncScope(start);
}

awaitWork();

/** Starts `work` in a microtask, with none of the calling code's async context: no user, tenant, span or transaction. */
export function inRootContext<T>(work: () => T | Promise<T>): Promise<T> {
  return new Promise((resolve) => {
    waiting.push(() => resolve((async (): Promise<T> => work())()));
    wake();
  });
}
