import type { VNode } from 'preact';
import { MAX_REASON_LENGTH } from '../api/limits.js';
import type { Run, Script } from '../api/types.js';
import { CsvPreview } from '../form/csv-preview.js';
import { labelOf } from '../form/wording.js';
import { Badge, Dialog, TextField } from '../kit/index.js';
import { DryRunNote } from '../run/dry-run-note.js';
import { ParamsList } from '../run/params-list.js';
import { me } from '../shell/session.js';
import { DryRunSummary } from './dry-run-summary.js';
import { needsApproval } from './traits.js';

interface ConfirmDialogProps {
  script: Script;
  params: Record<string, unknown>;
  isDry: boolean;
  dryRun: Run | undefined;
  isBusy: boolean;
  reason: string;
  onReason(reason: string): void;
  onConfirm(): void;
  onClose(): void;
}

export function ConfirmDialog(props: ConfirmDialogProps): VNode {
  const { script, params, isDry, isBusy, onClose } = props;
  const { profile } = me();
  const asks = needsApproval(script, isDry);
  const given = script.params.filter(({ name }) => Object.hasOwn(params, name));
  const views = new Map<string, VNode>();
  const shown = given.map((param) => {
    const { name, type, secret } = param;
    // Two names may read alike, and neither value may hide the other.
    const isAmbiguous = given.some((other) => other.name !== name && labelOf(other.name) === labelOf(name));
    const label = isAmbiguous ? name : labelOf(name);
    if (type === 'Csv')
      views.set(label, <CsvPreview script={script.name} param={param} {...(params[name] as { base64: string })} />);
    return [label, secret ? '••••••' : params[name]];
  });
  const request = isDry
    ? `Ask for approval of a dry run of ${script.name}?`
    : `Ask for approval to run ${script.name}?`;
  const tone = profile === 'production' && !asks ? 'danger' : 'primary';
  return (
    <Dialog
      title={asks ? request : `Run ${script.name}?`}
      onClose={onClose}
      closeText="Go back"
      submit={{ text: asks ? 'Send the request' : 'Run now', tone, busy: isBusy, onSubmit: props.onConfirm }}
    >
      <p>
        {isDry ? 'This is a dry run in ' : 'This makes real changes in '}
        <Badge tone={profile === 'production' ? 'danger' : 'info'}>{profile}</Badge>
        {asks && ' as soon as a second person has approved it'}
      </p>
      {shown.length > 0 && <ParamsList params={Object.fromEntries(shown)} views={views} />}
      {isDry ? <DryRunNote /> : <DryRunSummary run={props.dryRun} />}
      <TextField
        label="Reason (optional)"
        hint={asks ? 'Shown to whoever approves it.' : 'Kept with the run.'}
        maxLength={MAX_REASON_LENGTH}
        value={props.reason}
        // The Enter that opened the dialog must not confirm it by being held down.
        onKeyDown={(event) => event.key === 'Enter' && event.repeat && event.preventDefault()}
        onText={props.onReason}
      />
    </Dialog>
  );
}
