import { Check, X } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { ReasonDialog } from '../scratch/reason-dialog.js';
import { path, post } from '../api/client.js';
import type { Run } from '../api/types.js';
import { Button, Notice } from '../kit/index.js';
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
  async function decide(reason: string | undefined): Promise<void> {
    await post(path`runs/${request.id}/${verb}`, { reason }).finally(() => {
      onChange();
      // The outcome is shown at the top.
      scrollTo(0, 0);
    });
    document.querySelector('main')?.focus({ preventScroll: true });
  }
  return (
    <ReasonDialog
      title={`${VERBS[verb]} this request?`}
      verb={VERBS[verb]}
      tone={verb === 'approve' ? 'primary' : 'danger'}
      closeText="Back"
      reasonHint={verb === 'reject' ? 'Optional. The person who asked can read it.' : undefined}
      onConfirm={decide}
      onClose={onClose}
    >
      <p class="history-text">
        <strong>{titleOf(request)}</strong>, asked by {requesterOf(request)}.{' '}
        {verb === 'approve' ? consequenceOf(request) : 'Nothing will be run or changed.'}
      </p>
    </ReasonDialog>
  );
}

function consequenceOf(request: Run): string {
  const where = `in the profile "${me().profile}"`;
  if (isEdit(request)) return `The change takes effect at once, ${where}.`;
  return `It starts at once, ${where}, ${request.dryRun ? 'as a dry run' : 'and its database changes are kept'}.`;
}
