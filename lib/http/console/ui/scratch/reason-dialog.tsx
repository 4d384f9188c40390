import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { MAX_REASON_LENGTH } from '../api/limits.js';
import { useAction } from '../api/use-action.js';
import { Dialog, TextField } from '../kit/index.js';
import { Refusal } from './refusal.js';

interface ReasonDialogProps {
  title: string;
  /** What the button says when no approval is needed. */
  verb?: string;
  tone?: 'primary' | 'danger';
  closeText?: string;
  needsApproval?: boolean;
  /** Asks for a reason that may be left out, with this hint. */
  reasonHint?: string;
  /** The dialog closes when this resolves, and shows why if it rejects. */
  onConfirm(reason: string | undefined): Promise<unknown>;
  onClose(): void;
  children?: ComponentChildren;
}

/** Confirms a step, and asks for its reason when a second person has to approve it. */
export function ReasonDialog(props: ReasonDialogProps): VNode {
  const { title, verb, tone = 'primary', closeText = 'Go back', needsApproval, reasonHint, onClose } = props;
  const [reason, setReason] = useState('');
  const confirm = useAction(async () => {
    await props.onConfirm(reason.trim() || undefined);
    onClose();
  });
  return (
    <Dialog
      title={title}
      onClose={onClose}
      closeText={closeText}
      submit={{ text: needsApproval ? 'Send the request' : verb, tone, busy: confirm.isBusy, onSubmit: confirm.start }}
    >
      {props.children}
      {(needsApproval || reasonHint) && (
        <TextField
          label="Reason"
          hint={reasonHint ?? 'Nothing happens until a second person, who is shown this, approves it.'}
          required={needsApproval}
          maxLength={MAX_REASON_LENGTH}
          value={reason}
          onText={setReason}
        />
      )}
      <Refusal error={confirm.error} />
    </Dialog>
  );
}
