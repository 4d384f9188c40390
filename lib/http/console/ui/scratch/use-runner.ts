import { useEffect, useRef, useState } from 'preact/hooks';
import { ApiError, path, post } from '../api/client.js';
import type { ParamInfo, ParamIssue, Run, Script } from '../api/types.js';
import { useStartRun } from '../api/use-send-once.js';
import { readForm } from '../form/param-form.js';
import type { FormValues } from '../form/values.js';
import { setQuery } from '../shell/route.js';
import { can } from '../shell/session.js';

export interface Runnable {
  text: string;
  /** The script, while `text` is its saved text. Without it, the text is evaluated. */
  saved?: Script;
}

export interface Runner {
  params: ParamInfo[];
  /** Never stored: the next edit of the header may make any of them a secret. */
  values: FormValues;
  issues: ParamIssue[];
  /** The last run that began here, and the text that it ran. */
  started?: { run: Run; text: string };
  setParams(params: ParamInfo[]): void;
  setValues(values: FormValues): void;
  /** The form's values, or undefined once their faults are shown. */
  read(): Promise<Record<string, unknown> | undefined>;
  start(request: { params: Record<string, unknown>; dryRun: boolean; reason?: string }): Promise<void>;
}

export function useRunner({ text, saved }: Runnable): Runner {
  const [checked, setParams] = useState(saved?.params ?? []);
  const [values, setValues] = useState<FormValues>({});
  const [issues, setIssues] = useState<ParamIssue[]>([]);
  const [started, setStarted] = useState<Runner['started']>();
  const startRun = useStartRun();
  const hasLeft = useRef(false);
  useEffect(() => () => void (hasLeft.current = true), []);

  /** The editor's own check lags behind the typing. */
  async function presentParams(): Promise<ParamInfo[]> {
    if (!/@param/i.test(text)) return [];
    return (await post<{ params: ParamInfo[] }>('language/check', { source: text })).params;
  }

  return {
    params: saved?.params ?? checked,
    values,
    issues,
    started,
    setParams,
    setValues(next) {
      setIssues(issues.filter(({ param }) => next[param] === values[param]));
      setValues(next);
    },
    async read() {
      const params = saved?.params ?? (await presentParams());
      const form = readForm(params, values);
      setParams(params);
      setIssues(form.issues);
      return form.issues.length === 0 ? form.params : undefined;
    },
    async start(request) {
      const body = { ...request, traceSql: can('edit', 'eval'), source: saved ? undefined : text };
      try {
        const run = await startRun(saved ? path`scripts/${saved.name}/runs` : 'eval', body);
        setStarted({ run, text });
        if (!hasLeft.current) setQuery({ run: run.id });
      } catch (error) {
        if (error instanceof ApiError) setIssues(error.details.issues ?? []);
        throw error;
      }
    },
  };
}
