import { readStored, storageKey, writeStored } from '../api/storage.js';
import { backups, changes, newId, ownPrefix, parseDraft, removeBackup, writeBackup, type Draft } from './backups.js';

// A tab's own draft is in its session storage, where no other tab can touch it. Its backup outlasts the tab.

/** This tab's drafts, by their names in the session storage. */
const open = new Map<string, Draft | undefined>();
/** By id, the drafts whose backup the browser refused. */
const refused = new Map<string, Draft>();

addEventListener('beforeunload', (event) => refused.size > 0 && event.preventDefault());
// Another tab cannot tell whether this one is still open when it takes a backup over.
addEventListener('storage', ({ key, newValue }) => {
  if (newValue !== null) return;
  for (const draft of open.values()) if (draft && key === storageKey(draft.id)) backUp(draft);
});

const sessionNameOf = (subject: string): string => ownPrefix() + subject.toLowerCase();

export function draftOf(subject: string): Draft | undefined {
  void changes.value;
  const name = sessionNameOf(subject);
  if (!open.has(name)) {
    // A duplicated tab inherits the session storage, so each page moves its draft to an id of its own.
    const inherited = parseDraft(readStored('sessionStorage', name));
    put(name, inherited && { ...inherited, id: newId() });
    const former = inherited && parseDraft(readStored('localStorage', inherited.id));
    if (former && former.text === inherited.text && !isAtRisk(subject)) removeBackup(former);
  }
  return open.get(name);
}

export function keepDraft(subject: string, text: string, base: string | null): void {
  const id = draftOf(subject)?.id ?? newId();
  put(sessionNameOf(subject), { id, subject, text, base, time: new Date().toISOString() });
  changes.value += 1;
}

/** Empties the editor's draft, which stays among those that can be recovered. */
export function setAside(subject: string): void {
  put(sessionNameOf(subject), undefined);
  changes.value += 1;
}

export function dropDraft(subject: string): void {
  const draft = draftOf(subject);
  if (!draft) return;
  setAside(subject);
  forget(draft);
}

export function forget(draft: Draft): void {
  refused.delete(draft.id);
  removeBackup(draft);
  changes.value += 1;
}

export function recover(draft: Draft): void {
  setAside(draft.subject);
  keepDraft(draft.subject, draft.text, draft.base);
  if (!isAtRisk(draft.subject) || refused.has(draft.id)) forget(draft);
}

export function allDrafts(): Draft[] {
  const unstored = [...refused.values()].filter(({ id }) => id.startsWith(ownPrefix()));
  return [...unstored, ...backups().filter(({ id }) => !refused.has(id))];
}

/** Whether closing the tab would lose the draft. */
export function isAtRisk(subject: string): boolean {
  return refused.has(draftOf(subject)?.id ?? '');
}

function put(name: string, draft: Draft | undefined): void {
  open.set(name, draft);
  // An older text must not pass for the draft after a reload.
  if (!draft || !writeStored('sessionStorage', name, JSON.stringify(draft))) writeStored('sessionStorage', name, null);
  if (draft) backUp(draft);
}

function backUp(draft: Draft): void {
  if (writeBackup(draft)) refused.delete(draft.id);
  else refused.set(draft.id, draft);
}
