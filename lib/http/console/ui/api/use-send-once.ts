import { useRef } from 'preact/hooks';
import { ApiError, send } from './client.js';
import type { Run } from './types.js';

export type Send = typeof send;

const NO_ANSWER =
  'The app did not answer. The run may have started. Try again here with nothing changed: it will not start twice.';

/** Like `send`, with an `Idempotency-Key`. While the screen is open, a request keeps its key until it has succeeded. */
export function useSendOnce(): Send {
  const keys = useRef(new Map<string, string>()).current;
  return async <T>(...[method, route, options]: Parameters<Send>): Promise<T> => {
    const request = JSON.stringify([method, route, options]);
    // `randomUUID` is missing from pages that are served over plain HTTP.
    const key = keys.get(request) ?? crypto.getRandomValues(new Uint32Array(4)).join('-');
    keys.set(request, key);
    const answer = await send<T>(method, route, {
      ...options,
      headers: { ...options?.headers, 'idempotency-key': key },
    });
    keys.delete(request);
    return answer;
  };
}

/** Resolves as soon as the run is stored. */
export function useStartRun(): (route: string, body: object) => Promise<Run> {
  const sendOnce = useSendOnce();
  return (route, body) =>
    sendOnce<Run>('POST', route, { body: { ...body, wait: false } }).catch((error: unknown) => {
      // The request may have arrived although its answer did not.
      throw error instanceof ApiError && error.status === 0 ? new Error(NO_ANSWER) : error;
    });
}
