import { dirname } from 'node:path';
import { relativeTo } from '../../library/files/paths.js';
import { revisionOf } from '../../execution/revision.js';
import type { Script } from '../../execution/script.js';

/** No text can hold its own hash, so a script cannot pass a part of itself off as a helper. */
const headingOf = (revision: string): string => `\n\n// Helper of revision ${revision}: `;

/** What the approver reads: the script's text, then each helper's under a comment line with its path. */
export function shownText(script: Script): string {
  const heading = headingOf(revisionOf(script));
  const helpers = [...script.program.helperTexts()].map(([file, text]) => {
    const path = relativeTo(dirname(script.file), file);
    return `${heading}${path}\n${text}`;
  });
  return script.text + helpers.join('');
}

/** The script's own text, out of what `shownText` gave. */
export function ownText(shown: string, revision: string): string {
  return shown.split(headingOf(revision), 1)[0]!;
}
