import type { Secrets } from '../execution/secrets.js';

export const MAX_TEXT_LENGTH = 10_000;

/** A text as a record may hold it. */
export function redacted(text: string, secrets: Secrets | undefined, maxLength: number = MAX_TEXT_LENGTH): string {
  const shown = secrets?.redact(text) ?? text;
  return shown.length > maxLength ? `${shown.slice(0, maxLength)}… (cut)` : shown;
}
