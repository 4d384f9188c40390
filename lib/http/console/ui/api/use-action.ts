import { useRef, useState } from 'preact/hooks';

interface Action<Args extends unknown[]> {
  /** Does nothing while an earlier call is under way, so that a double click acts once. */
  start(...args: Args): Promise<void>;
  isBusy: boolean;
  error: Error | undefined;
}

export function useAction<Args extends unknown[]>(work: (...args: Args) => Promise<unknown>): Action<Args> {
  const busy = useRef(false);
  const [state, setState] = useState<{ isBusy: boolean; error?: Error }>({ isBusy: false });

  async function start(...args: Args): Promise<void> {
    if (busy.current) return;
    busy.current = true;
    setState({ isBusy: true });
    try {
      await work(...args);
      setState({ isBusy: false });
    } catch (error) {
      setState({ isBusy: false, error: error as Error });
    } finally {
      busy.current = false;
    }
  }

  return { start, isBusy: state.isBusy, error: state.error };
}
