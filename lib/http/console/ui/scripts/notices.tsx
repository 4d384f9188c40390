import type { VNode } from 'preact';
import type { Script } from '../api/types.js';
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
      {script && !editing.draft && <Warnings warnings={script.warnings} />}
      {mayWrite && <DraftNotices subject={name} text={text} />}
      {request && <RunPanel key={request.id} id={request.id} initial={request} onEnd={settling.start} />}
      <ErrorNotice error={settling.error} />
    </>
  );
}

const WARNINGS_SHOWN = 3;

/** Those of the saved text. A draft's are marked in the editor. */
function Warnings({ warnings }: Pick<Script, 'warnings'>): VNode | null {
  if (warnings.length === 0) return null;
  const lines = warnings.map(({ line, message }) => (
    <p>
      <strong>Line {line}:</strong> {message}
    </p>
  ));
  return (
    <Notice tone="warning">
      {lines.slice(0, WARNINGS_SHOWN)}
      {lines.length > WARNINGS_SHOWN && (
        <details>
          <summary>{lines.length - WARNINGS_SHOWN} more</summary>
          {lines.slice(WARNINGS_SHOWN)}
        </details>
      )}
    </Notice>
  );
}

function noticeOf({ script, mayWrite, isEditable }: Editing): string | undefined {
  if (!script) return `No script has this name. ${readOnlyReason() ?? 'Save to create it, or restore a revision.'}`;
  if (script.library === 'user' || readOnlyReason()) return readOnlyReason();
  if (isEditable) return "Once saved, this text takes the place of the application's script, under the same roles.";
  const why = mayWrite ? 'Override it to put a text of your own in its place.' : 'It is not marked @Overridable.';
  return `This script ships with the application, so it is read-only. ${why}`;
}
