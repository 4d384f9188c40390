import { attempt } from '../../../../common/attempt.js';

/** The console's address, with a closing slash, wherever a prefix or a proxy has put it. */
export const BASE = location.pathname.replace(/^\/+/, '/').replace(/\/?$/, '/');

type Kind = 'localStorage' | 'sessionStorage';

/** Two apps on one origin keep their things apart. */
export function storageKey(name: string): string {
  return `fluid-script:${BASE}:${name}`;
}

export function readStored(kind: Kind, name: string): string | null {
  return attempt(() => window[kind].getItem(storageKey(name))) ?? null;
}

/** False when the browser refuses: its storage may be full or switched off. */
export function writeStored(kind: Kind, name: string, value: string | null): boolean {
  try {
    if (value === null) window[kind].removeItem(storageKey(name));
    else window[kind].setItem(storageKey(name), value);
    return true;
  } catch {
    return false;
  }
}
