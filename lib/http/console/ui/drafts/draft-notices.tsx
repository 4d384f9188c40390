import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { DiffView } from '../editor/lazy.js';
import { Button, Dialog, Field, Notice, saveFile } from '../kit/index.js';
import { isSameSubject, type Draft } from './backups.js';
import { allDrafts, draftOf, forget, isAtRisk, recover } from './drafts.js';

/** Warns of a draft that the browser does not keep, and offers the drafts that differ from the editor's `text`. */
export function DraftNotices({ subject, text }: { subject: string; text: string }): VNode {
  const [isReviewing, setReviewing] = useState(false);
  const own = draftOf(subject);
  const others = allDrafts().filter(
    (draft) => isSameSubject(draft.subject, subject) && draft.id !== own?.id && draft.text !== text,
  );
  const download = (): void => saveFile('draft.ts', new Blob([text]));
  return (
    <>
      {isAtRisk(subject) && (
        <Notice tone="danger" action={{ text: 'Download it', onClick: download }}>
          The browser's storage is full or switched off, so this draft is lost when the tab closes.
        </Notice>
      )}
      {others.length > 0 && (
        <Notice tone="info" action={{ text: 'Review drafts', onClick: () => setReviewing(true) }}>
          You have {others.length === 1 ? 'a draft' : `${others.length} drafts`} of this from another tab, or set aside
          earlier.
        </Notice>
      )}
      {isReviewing && others.length > 0 && <Review drafts={others} text={text} onClose={() => setReviewing(false)} />}
    </>
  );
}

function Review({ drafts, text, onClose }: { drafts: Draft[]; text: string; onClose(): void }): VNode {
  const [id, setId] = useState<string>();
  const draft = drafts.find((candidate) => candidate.id === id) ?? drafts[0]!;
  const discard = (): void => {
    forget(draft);
    if (drafts.length === 1) onClose();
  };
  return (
    <Dialog
      wide
      title="Your other drafts"
      onClose={onClose}
      closeText="Close"
      actions={<Button onClick={discard}>Discard this draft</Button>}
      submit={{ text: 'Recover this draft', tone: 'primary', onSubmit: () => (recover(draft), onClose()) }}
    >
      <Field label="Draft" hint="Recovering one sets your present draft aside. A tab that is open keeps its own.">
        {(field) => (
          <select {...field} value={draft.id} onChange={(event) => setId(event.currentTarget.value)}>
            {drafts.map((option) => (
              <option key={option.id} value={option.id}>
                Last changed {new Date(option.time).toLocaleString()}
              </option>
            ))}
          </select>
        )}
      </Field>
      <DiffView before={text} after={draft.text} beforeLabel="In the editor" afterLabel="The other draft" />
    </Dialog>
  );
}
