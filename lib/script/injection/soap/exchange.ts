import { setMaxListeners } from 'node:events';

/** One reading of a WSDL, or one call. */
export interface Exchange {
  /** Aborted when the exchange is over, which closes its connections. */
  signal: AbortSignal;
  fail(error: unknown): void;
}

/** Runs `work` until it settles, its time is up or one of `stops` is aborted. */
export async function bounded<T>(
  timeoutMs: number,
  stops: AbortSignal[],
  work: (exchange: Exchange) => Promise<T>,
): Promise<T> {
  for (const stop of stops) stop.throwIfAborted();
  const controller = new AbortController();
  let fail!: (error: unknown) => void;
  const failure = new Promise<never>((_, reject) => (fail = reject));
  const timer = setTimeout(() => fail(new Error(`no answer within ${timeoutMs} ms`)), timeoutMs);
  const onStop = (event: Event): void => fail((event.target as AbortSignal).reason);
  // Any number of calls may be in flight, and each takes its listener away again.
  setMaxListeners(0, ...stops);
  for (const stop of stops) stop.addEventListener('abort', onStop);
  try {
    return await Promise.race([failure, work({ signal: controller.signal, fail })]);
  } finally {
    clearTimeout(timer);
    for (const stop of stops) stop.removeEventListener('abort', onStop);
    controller.abort();
  }
}
