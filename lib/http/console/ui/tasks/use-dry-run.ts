import { useState } from 'preact/hooks';
import { isFinal } from '../../../../store/run-status.js';
import { get, path } from '../api/client.js';
import { readStored, writeStored } from '../api/storage.js';
import type { Run, Script } from '../api/types.js';
import { useLoad } from '../api/use-load.js';
import { parseStored, storedName } from './use-typed-values.js';

const REFRESH_MS = 3000;

type Params = Record<string, unknown>;

interface LastDryRun {
  id: string;
  /** As JSON. */
  params: string;
}

export interface DryRun {
  /** The last dry run, if it had exactly these values and the script's present text. */
  matching(params: Params): Run | undefined;
  /** A real run uses up the dry run, since it changes the data that the dry run saw. */
  note(run: Run, params: Params): void;
  reload(): void;
}

/** Follows the last dry run that this tab made. */
export function useDryRun(script: Script): DryRun {
  const name = storedName('task-dry-run', script);
  const [last, setLast] = useState(() => parseStored<LastDryRun>(readStored('sessionStorage', name)));
  const [endedId, setEndedId] = useState<string>();
  const load = async (signal: AbortSignal): Promise<Run | undefined> => {
    const run = last.id === undefined ? undefined : await get<Run>(path`runs/${last.id}`, { signal });
    if (run && isFinal(run.status)) setEndedId(run.id);
    return run;
  };
  const { data, reload } = useLoad(load, [last.id], last.id && last.id !== endedId ? REFRESH_MS : undefined);

  return {
    reload,
    matching: (params) =>
      data?.revision === script.revision && last.params === JSON.stringify(params) ? data : undefined,
    note(run, params) {
      const next = run.dryRun ? { id: run.id, params: JSON.stringify(params) } : {};
      const hasSecret = script.params.some(
        (param) => (param.secret || param.type === 'Csv') && Object.hasOwn(params, param.name),
      );
      setLast(next);
      writeStored('sessionStorage', name, run.dryRun && !hasSecret ? JSON.stringify(next) : null);
    },
  };
}
