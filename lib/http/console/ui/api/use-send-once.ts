import { useRef } from 'preact/hooks';
import { send } from './client.js';

export type Send = typeof send;

export const NO_ANSWER =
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
