import { useState } from 'preact/hooks';
import { attempt } from '../../../../common/attempt.js';
import { readStored, writeStored } from '../api/storage.js';
import type { Script } from '../api/types.js';
import type { FormValues } from '../form/values.js';
import { me } from '../shell/session.js';

/** People who share a browser keep their things apart. */
export function storedName(what: string, script: Script): string {
  return JSON.stringify([what, me().name, script.name]);
}

/** Empty when nothing is stored, or nothing readable. */
export function parseStored<T extends object>(text: string | null): Partial<T> {
  return { ...attempt(() => JSON.parse(text ?? '{}')) };
}

/** Only the fields that were touched. All but the secret ones outlast the tab. */
export function useTypedValues(script: Script): [FormValues, (values: FormValues) => void] {
  const name = storedName('task-values', script);
  const keepable = (values: object): FormValues =>
    Object.fromEntries(
      Object.entries(values).filter(([key]) =>
        script.params.some((param) => param.name === key && !param.secret && param.type !== 'Csv'),
      ),
    );
  const [values, setValues] = useState(() => keepable(parseStored(readStored('localStorage', name))));
  const change = (next: FormValues): void => {
    setValues(next);
    const kept = keepable(next);
    writeStored('localStorage', name, Object.keys(kept).length === 0 ? null : JSON.stringify(kept));
  };
  return [values, change];
}
