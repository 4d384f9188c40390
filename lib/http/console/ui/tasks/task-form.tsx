import { FlaskConical, Play, Stamp } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ApiError, path } from '../api/client.js';
import type { ParamIssue, Run, Script } from '../api/types.js';
import { useAction } from '../api/use-action.js';
import { useStartRun } from '../api/use-send-once.js';
import { ParamFields, readForm } from '../form/param-form.js';
import type { FormValues } from '../form/values.js';
import { Button, Card, ErrorNotice, Notice } from '../kit/index.js';
import { DryRunNote } from '../run/dry-run-note.js';
import { can } from '../shell/session.js';
import { ConfirmDialog } from './confirm-dialog.js';
import { DryRunSummary } from './dry-run-summary.js';
import { needsApproval, cannotRunReason } from './traits.js';
import type { DryRun } from './use-dry-run.js';
import { useTypedValues } from './use-typed-values.js';

interface TaskFormProps {
  script: Script;
  dryRun: DryRun;
  onStarted(run: Run): void;
  /** Called after each attempt, whose outcome may come from a newer text than the one shown. */
  reloadScript(): void;
}

export function TaskForm(props: TaskFormProps): VNode {
  const disabledReason = cannotRunReason(props.script);
  if (disabledReason) return <Notice tone="warning">{disabledReason}</Notice>;
  if (!can('run')) return <Notice tone="info">You can look at this task and its runs, but you may not run it.</Notice>;
  return <OpenForm {...props} />;
}

function OpenForm({ script, dryRun, onStarted, reloadScript }: TaskFormProps): VNode {
  const [values, setValues] = useTypedValues(script);
  const [issues, setIssues] = useState<ParamIssue[]>([]);
  const [refusals, setRefusals] = useState(0);
  const [confirming, setConfirming] = useState<{ isDry: boolean }>();
  const [reason, setReason] = useState('');
  const startRun = useStartRun();
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => {
    const first = form.current!.querySelector<HTMLElement>('[aria-invalid="true"]');
    first?.focus();
    // Focus alone may leave it, or its label, under the top bar.
    first?.scrollIntoView({ block: 'center' });
  }, [refusals]);

  const read = readForm(script.params, values);
  const tried = read.issues.length === 0 ? dryRun.matching(read.params) : undefined;
  const isTried = tried?.status === 'succeeded';

  function refuse(found: ParamIssue[]): void {
    setIssues(found);
    setRefusals((count) => count + 1);
  }

  function change(next: FormValues): void {
    setIssues(issues.filter(({ param }) => next[param] === values[param]));
    setValues(next);
  }

  const starting = useAction(async (isDry: boolean) => {
    const body = { params: read.params, dryRun: isDry, reason: (confirming && reason.trim()) || undefined };
    try {
      const run = await startRun(path`scripts/${script.name}/runs`, body);
      dryRun.note(run, read.params);
      if (!isDry) setReason('');
      onStarted(run);
    } catch (error) {
      const found = (error instanceof ApiError && error.details.issues) || [];
      refuse(found);
      const hasField = ({ param }: ParamIssue): boolean => script.params.some(({ name }) => name === param);
      if (found.length === 0 || !found.every(hasField)) throw error;
    } finally {
      setConfirming(undefined);
      reloadScript();
    }
  });

  function begin(isDry: boolean): void {
    refuse(read.issues);
    if (read.issues.length > 0) return;
    if (isDry && !needsApproval(script, true)) void starting.start(true);
    else setConfirming({ isDry });
  }

  function submit(event: Event): void {
    event.preventDefault();
    begin(!isTried);
  }

  function startButton(isDry: boolean, label: string, askingLabel: string): VNode {
    const asks = needsApproval(script, isDry);
    const role = isDry === isTried ? { onClick: () => begin(isDry) } : ({ type: 'submit', tone: 'primary' } as const);
    return (
      <Button {...role} icon={asks ? Stamp : isDry ? FlaskConical : Play} busy={starting.isBusy}>
        {asks ? askingLabel : label}
      </Button>
    );
  }

  return (
    <Card>
      <form ref={form} class="stack" aria-label="Values" noValidate onSubmit={submit}>
        {script.params.length === 0 ? (
          <p>This task has nothing to fill in.</p>
        ) : (
          <ParamFields script={script.name} params={script.params} values={values} issues={issues} onChange={change} />
        )}
        <ErrorNotice error={starting.error} />
        <div class="row tasks-buttons">
          {startButton(true, 'Dry run', 'Ask for approval of a dry run')}
          {startButton(false, 'Run…', 'Ask for approval…')}
          {Object.keys(values).length > 0 && (
            <Button tone="quiet" onClick={() => (setValues({}), setIssues([]))}>
              Reset the form
            </Button>
          )}
        </div>
        <DryRunNote />
        <div class="tasks-verdict" role="status">
          {tried && <DryRunSummary run={tried} />}
        </div>
      </form>
      {confirming && (
        <ConfirmDialog
          script={script}
          params={read.params}
          isDry={confirming.isDry}
          dryRun={tried}
          isBusy={starting.isBusy}
          reason={reason}
          onReason={setReason}
          onConfirm={() => void starting.start(confirming.isDry)}
          onClose={() => setConfirming(undefined)}
        />
      )}
    </Card>
  );
}
