import { FilePen, Save, Trash2, Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { Button } from '../kit/index.js';
import { MODIFIER } from '../scratch/use-shortcut.js';
import { me } from '../shell/session.js';
import type { Editing } from './use-editing.js';

interface ActionsProps {
  editing: Editing;
  isSaving: boolean;
  onSave(): void;
  onDelete(): void;
}

export function Actions({ editing, isSaving, onSave, onDelete }: ActionsProps): VNode | null {
  const { script, draft, mayWrite, isEditable, isUnsaved } = editing;
  if (!mayWrite) return null;
  if (!isEditable) {
    return (
      <Button icon={FilePen} onClick={editing.override}>
        Override
      </Button>
    );
  }
  return (
    <>
      {script?.library === 'user' && (
        <Button icon={Trash2} onClick={onDelete}>
          {script.overrides ? 'Remove override' : 'Delete'}
        </Button>
      )}
      {(draft || script?.library === 'application') && (
        <Button icon={Undo2} title="Goes back to the saved text, and sets the draft aside" onClick={editing.revert}>
          Revert
        </Button>
      )}
      <Button
        tone={isUnsaved ? 'primary' : undefined}
        icon={Save}
        title={`${MODIFIER}+S`}
        busy={isSaving}
        onClick={onSave}
      >
        {me().approveSource ? 'Ask to save…' : 'Save'}
      </Button>
    </>
  );
}
