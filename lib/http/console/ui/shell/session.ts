import { effect, signal } from '@preact/signals';
import { ApiError, get, isConnected, lostIdentity } from '../api/client.js';
import { setToken } from '../api/token.js';
import type { Me, Permission } from '../api/types.js';

const RETRY_MS = 2000;
const LINKED_TOKEN = /^#token=(.*)$/;

type Session = { state: 'checking' } | { state: 'out'; refusal?: ApiError } | { state: 'in'; me: Me };

export const session = signal<Session>({ state: 'checking' });

/** Only for screens, which are shown once someone is signed in. */
export function me(): Me {
  return (session.value as Extract<Session, { state: 'in' }>).me;
}

export function can(...anyOf: Permission[]): boolean {
  return anyOf.some((permission) => me().permissions.includes(permission));
}

export function startSession(): void {
  takeLinkedToken();
  addEventListener('hashchange', () => takeLinkedToken() && void identify());
  void identify();
  effect(() => {
    if (lostIdentity.value > 0 && session.peek().state === 'in') {
      session.value = { state: 'out', refusal: new ApiError(0, 'Your sign-in has ended. Sign in again.') };
    }
  });
  effect(() => {
    if (isConnected.value) return;
    const timer = setInterval(() => void identify(), RETRY_MS);
    return () => clearInterval(timer);
  });
}

export async function signIn(token: string, remember: boolean): Promise<void> {
  if (!/^[!-~]+$/.test(token)) throw new Error('A token has no spaces or accents. Copy it again.');
  setToken(token, remember);
  try {
    session.value = { state: 'in', me: await get<Me>('me') };
  } catch (error) {
    setToken(null);
    throw error instanceof ApiError && error.status === 401 ? new Error('The app does not know this token.') : error;
  }
}

export function signOut(): void {
  setToken(null);
  session.value = { state: 'out' };
}

/** A fragment never reaches the server or its logs. It is taken out of the address bar and the history at once. */
function takeLinkedToken(): boolean {
  if (!LINKED_TOKEN.test(location.hash)) return false;
  setToken(new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('token'));
  location.replace('#/');
  return true;
}

async function identify(): Promise<void> {
  try {
    session.value = { state: 'in', me: await get<Me>('me') };
  } catch (error) {
    const refusal = error as ApiError;
    if (refusal.status === 0) return;
    if (refusal.status === 401) setToken(null);
    if (session.peek().state === 'in' && refusal.status >= 500) return;
    session.value = { state: 'out', refusal: refusal.status === 401 ? undefined : refusal };
  }
}
