import { useCallback, useEffect, useState } from 'preact/hooks';
import { get, isConnected, type RequestOptions } from './client.js';

export interface Loaded<T> {
  /** Stays while a reload is under way or has failed. */
  data: T | undefined;
  error: Error | undefined;
  reload(): void;
}

interface State<T> {
  key: string;
  data?: T;
  error?: Error;
}

export function useGet<T>(route: string, refreshMs?: number, query?: RequestOptions['query']): Loaded<T> {
  return useLoad((signal) => get<T>(route, { query, signal }), [route, query], refreshMs);
}

/** Loads again when `inputs` change, when the connection comes back, and every `refreshMs` while the tab is in view. */
export function useLoad<T>(
  load: (signal: AbortSignal) => Promise<T>,
  inputs: unknown[],
  refreshMs?: number,
): Loaded<T> {
  const key = JSON.stringify(inputs);
  const [state, setState] = useState<State<T>>({ key });
  const [round, setRound] = useState(0);
  const reload = useCallback(() => setRound((count) => count + 1), []);
  const connected = isConnected.value;

  useEffect(() => {
    const controller = new AbortController();
    let timer: number | undefined;
    const refresh = (): void => {
      if (document.hidden) timer = window.setTimeout(refresh, refreshMs);
      else reload();
    };
    const settle = (outcome: Partial<State<T>>): void => {
      if (controller.signal.aborted) return;
      setState((old) => ({ key, data: old.key === key ? old.data : undefined, ...outcome }));
      if (refreshMs !== undefined) timer = window.setTimeout(refresh, refreshMs);
    };
    load(controller.signal).then(
      (data) => settle({ data }),
      (error: Error) => settle({ error }),
    );
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [key, round, connected, refreshMs]);

  const { data, error }: State<T> = state.key === key ? state : { key };
  return { data, error, reload };
}
