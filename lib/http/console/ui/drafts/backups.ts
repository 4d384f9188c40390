import { signal } from '@preact/signals';
import { attempt } from '../../../../common/attempt.js';
import { storageKey, writeStored } from '../api/storage.js';
import { me } from '../shell/session.js';

export interface Draft {
  /** The name of its backup. Only the page that made this name up writes under it. */
  id: string;
  /** A script's name, or `SCRATCH`. */
  subject: string;
  text: string;
  /** The revision that it began from, or null if there was no script. */
  base: string | null;
  time: string;
}

/** No script can have this name. */
export const SCRATCH = '/scratch';

/** Counts the changes to drafts, so that whatever has read them is drawn again. */
export const changes = signal(0);
addEventListener('storage', () => (changes.value += 1));

/** People who share a browser keep their drafts apart. */
export function ownPrefix(): string {
  return `draft:${JSON.stringify(me().name)}:`;
}

export function newId(): string {
  // `randomUUID` is missing on plain HTTP.
  return ownPrefix() + crypto.getRandomValues(new Uint32Array(3)).join('-');
}

export function isSameSubject(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

export function parseDraft(stored: string | null): Draft | undefined {
  const draft = attempt(() => JSON.parse(stored ?? '') as Draft);
  if (!draft) return undefined;
  const parts = [draft.id, draft.subject, draft.text, draft.base ?? '', draft.time];
  return parts.every((part) => typeof part === 'string') && Date.parse(draft.time) > 0 ? draft : undefined;
}

/** The caller's drafts from every tab, open or closed, newest first. */
export function backups(): Draft[] {
  void changes.value;
  return (attempt(() => Object.keys(localStorage)) ?? [])
    .filter((key) => key.startsWith(storageKey(ownPrefix())))
    .flatMap((key) => parseDraft(localStorage.getItem(key)) ?? [])
    .sort((a, b) => b.time.localeCompare(a.time));
}

export function writeBackup(draft: Draft): boolean {
  return writeStored('localStorage', draft.id, JSON.stringify(draft));
}

export function removeBackup({ id }: Draft): void {
  writeStored('localStorage', id, null);
}
