import { createHash } from 'node:crypto';
import { keyOf } from '../execution/script.js';
import type { Value } from './database/database.js';

const MAX_KEY_LENGTH = 190;

/** All free text is stored as JSON, whose escapes carry NULs and lone surrogates through any database. */
export function toJson(value: unknown): string | null {
  return value == null ? null : JSON.stringify(value);
}

export function fromJson<T>(stored: Value | undefined): T {
  return (stored == null ? null : JSON.parse(String(stored))) as T;
}

/** A stand-in for any text that can be indexed and compared. A plain, short text stands for itself. */
export function toKey(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1);
  // No escaped text holds "\#", so none can pass for a hash.
  return escaped.length <= MAX_KEY_LENGTH ? escaped : `\\#${createHash('sha256').update(escaped).digest('hex')}`;
}

export function scriptKey(name: string): string {
  return toKey(keyOf(name));
}

export function toIso(stored: Value | undefined): string {
  return new Date(Number(stored)).toISOString();
}
