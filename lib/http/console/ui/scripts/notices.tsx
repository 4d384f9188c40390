import type { VNode } from 'preact';
import { useAction } from '../api/use-action.js';
import { DraftNotices } from '../drafts/draft-notices.js';
import { draftOf } from '../drafts/drafts.js';
import { ErrorNotice, Notice, saveFile } from '../kit/index.js';
import { RunPanel } from '../run/run-panel.js';
import { readOnlyReason } from './rights.js';
import type { Editing } from './use-editing.js';

/** Where the script and its draft stand. */
export function Notices({ editing, onCompare }: { editing: Editing; onCompare(): void }): VNode {
  const { name, script, text, mayWrite, isStale, request } = editing;
  const settling = useAction(editing.settle);
  const notice = noticeOf(editing);
  const unsavedDraft = mayWrite ? undefined : draftOf(name);
  const download = unsavedDraft && {
    text: 'Download your draft',
    onClick: () => saveFile(`${name}.ts`, new Blob([unsavedDraft.text])),
  };
  return (
    <>
      {notice && (
        <Notice tone="info" action={download}>
          {notice}
        </Notice>
      )}
      {isStale && (
        <Notice tone="warning" action={{ text: 'Compare', onClick: onCompare }}>
          This script was {script ? 'changed' : 'deleted'} after your draft began.
        </Notice>
      )}
      {mayWrite && <DraftNotices subject={name} text={text} />}
      {request && <RunPanel key={request.id} id={request.id} initial={request} onEnd={settling.start} />}
      <ErrorNotice error={settling.error} />
    </>
  );
}

function noticeOf({ script, mayWrite, isEditable }: Editing): string | undefined {
  if (!script) return `No script has this name. ${readOnlyReason() ?? 'Save to create it, or restore a revision.'}`;
  if (script.library === 'user' || readOnlyReason()) return readOnlyReason();
  if (isEditable) return "Once saved, this text takes the place of the application's script, under the same roles.";
  const why = mayWrite ? 'Override it to put a text of your own in its place.' : 'It is not marked @Overridable.';
  return `This script ships with the application, so it is read-only. ${why}`;
}
