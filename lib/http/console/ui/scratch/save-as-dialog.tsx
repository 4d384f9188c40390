import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useSendOnce } from '../api/use-send-once.js';
import { SCRATCH } from '../drafts/backups.js';
import { dropDraft } from '../drafts/drafts.js';
import { toast } from '../kit/index.js';
import { NameField } from '../scripts/name-field.js';
import { isConflict, isRequest, putScript } from '../scripts/requests.js';
import { go, href, setQuery } from '../shell/route.js';
import { can, me } from '../shell/session.js';
import { ReasonDialog } from './reason-dialog.js';

const WRITTEN_NAME = /@Name\(\s*["']([^"'\n]+)/i;

export function SaveAsDialog({ text, onClose }: { text: string; onClose(): void }): VNode {
  const [name, setName] = useState(() => WRITTEN_NAME.exec(text)?.[1] ?? '');
  const sendOnce = useSendOnce();

  async function save(reason: string | undefined): Promise<void> {
    const answer = await putScript(sendOnce, name, text, null, reason).catch((error: unknown) => {
      throw isConflict(error) ? new Error(`A script named "${name}" exists already. Choose another name.`) : error;
    });
    if (isRequest(answer)) return setQuery({ run: answer.id });
    toast(`Saved ${answer.name}`);
    if (!can('view')) return;
    dropDraft(SCRATCH);
    go(href('scripts', answer.name));
  }

  return (
    <ReasonDialog
      title="Save as a script"
      verb="Save"
      needsApproval={me().approveSource}
      onConfirm={save}
      onClose={onClose}
    >
      <NameField name={name} onChange={setName} />
    </ReasonDialog>
  );
}
