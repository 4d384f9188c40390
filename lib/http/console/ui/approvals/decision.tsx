import { Check, X } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { path, post } from '../api/client.js';
import { MAX_REASON_LENGTH } from '../api/limits.js';
import type { Run } from '../api/types.js';
import { useAction } from '../api/use-action.js';
import { Button } from '../kit/button.js';
import { Dialog } from '../kit/dialog.js';
import { TextField } from '../kit/field.js';
import { ErrorNotice, Notice } from '../kit/states.js';
import { me } from '../shell/session.js';
import { isEdit, isOwn, requesterOf, titleOf } from './wording.js';

const VERBS = { approve: 'Approve', reject: 'Reject', cancel: 'Withdraw' };

type Verb = keyof typeof VERBS;

interface DecisionProps {
  request: Run;
  /** Called after a refusal too: someone else may have decided first. */
  onChange(): void;
}

export function Decision({ request, onChange }: DecisionProps): VNode {
  const [verb, setVerb] = useState<Verb>();
  return (
    <>
      {isOwn(request) ? (
        <Notice tone="info" action={{ text: 'Withdraw…', onClick: () => setVerb('cancel') }}>
          You made this request, so someone else must approve or reject it.
        </Notice>
      ) : (
        <div class="row end">
          <Button icon={X} onClick={() => setVerb('reject')}>
            Reject…
          </Button>
          <Button tone="primary" icon={Check} onClick={() => setVerb('approve')}>
            Approve…
          </Button>
        </div>
      )}
      {verb && <Confirmation verb={verb} request={request} onChange={onChange} onClose={() => setVerb(undefined)} />}
    </>
  );
}

function Confirmation({ verb, request, onChange, onClose }: DecisionProps & { verb: Verb; onClose(): void }): VNode {
  const [reason, setReason] = useState('');
  const decide = useAction(async () => {
    await post(path`runs/${request.id}/${verb}`, { reason: reason.trim() || undefined }).finally(() => {
      onChange();
      // The outcome is shown at the top.
      scrollTo(0, 0);
    });
    onClose();
    document.querySelector('main')?.focus({ preventScroll: true });
  });
  return (
    <Dialog
      title={`${VERBS[verb]} this request?`}
      closeText="Back"
      submit={{
        text: VERBS[verb],
        tone: verb === 'approve' ? 'primary' : 'danger',
        busy: decide.isBusy,
        onSubmit: decide.start,
      }}
      onClose={onClose}
    >
      <p class="history-text">
        <strong>{titleOf(request)}</strong>, asked by {requesterOf(request)}.{' '}
        {verb === 'approve' ? consequenceOf(request) : 'Nothing will be run or changed.'}
      </p>
      {verb === 'reject' && (
        <TextField
          label="Reason"
          hint="Optional. The person who asked can read it."
          value={reason}
          maxLength={MAX_REASON_LENGTH}
          onText={setReason}
        />
      )}
      <ErrorNotice error={decide.error} />
    </Dialog>
  );
}

function consequenceOf(request: Run): string {
  const where = `in the profile "${me().profile}"`;
  if (isEdit(request)) return `The change takes effect at once, ${where}.`;
  return `It starts at once, ${where}, ${request.dryRun ? 'as a dry run' : 'and its database changes are kept'}.`;
}
