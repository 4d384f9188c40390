import type { VNode } from 'preact';
import { DiffView } from '../editor/lazy.js';
import { Button, Dialog } from '../kit/index.js';
import { ReasonDialog } from '../scratch/reason-dialog.js';
import { me } from '../shell/session.js';
import type { Editing } from './use-editing.js';

interface DialogProps {
  editing: Editing;
  onClose(): void;
}

export function DeleteDialog({ editing: { name, script, remove }, onClose }: DialogProps): VNode {
  const isOverride = script?.overrides;
  return (
    <ReasonDialog
      title={isOverride ? `Remove the override of ${name}?` : `Delete ${name}?`}
      verb={isOverride ? 'Remove override' : 'Delete'}
      tone="danger"
      needsApproval={me().approveSource}
      onConfirm={remove}
      onClose={onClose}
    >
      <p>
        {isOverride ? "The application's own script takes its place again." : 'Nothing can run it any more.'} You can
        restore the text from its revisions.
      </p>
    </ReasonDialog>
  );
}

export function ConflictDialog({ editing, onKeepMine, onClose }: DialogProps & { onKeepMine(): void }): VNode {
  const { name, script, text, revert } = editing;
  return (
    <Dialog
      wide
      title={script ? `Someone else saved ${name} first` : `Someone else deleted ${name}`}
      onClose={onClose}
      closeText="Go on editing"
      actions={
        <>
          <Button onClick={() => (revert(), onClose())}>Take theirs</Button>
          <Button tone="primary" onClick={onKeepMine}>
            Keep mine
          </Button>
        </>
      }
    >
      <p>
        Neither text is lost. If you keep yours, it is saved and theirs stays among the revisions. If you take theirs,
        yours is set aside as a draft.
      </p>
      <DiffView before={script?.source ?? ''} after={text} beforeLabel="Theirs" afterLabel="Mine" />
    </Dialog>
  );
}
