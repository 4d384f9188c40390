import type { Secrets } from '../execution/secrets.js';

export const MAX_TEXT_LENGTH = 10_000;

/** A text as a record may hold it. */
export function redacted(text: string, secrets: Secrets | undefined, longest: number = MAX_TEXT_LENGTH): string {
  const shown = secrets?.redact(text) ?? text;
  return shown.length > longest ? `${shown.slice(0, longest)}… (cut)` : shown;
}
