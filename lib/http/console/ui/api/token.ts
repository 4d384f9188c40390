import { readStored, writeStored } from './storage.js';

let token = readStored('sessionStorage', 'token') ?? readStored('localStorage', 'token');

export function currentToken(): string | null {
  return token;
}

/** The token lasts as long as the tab, unless it is to be remembered. */
export function setToken(value: string | null, remember: boolean = false): void {
  token = value;
  writeStored('sessionStorage', 'token', remember ? null : value);
  writeStored('localStorage', 'token', remember ? value : null);
}
