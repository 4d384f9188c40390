import { dirname, relative, sep } from 'node:path';
import type { JsonModule, Program } from '../runtime/program.js';
import { revisionOf } from '../runtime/revision.js';
import type { Script } from '../runtime/script.js';

/** No text can hold its own hash, so a script cannot pass a part of itself off as a helper. */
const headingOf = (revision: string): string => `\n\n// Helper of revision ${revision}: `;

/** What the approver reads: the script's text, then each helper's under a comment line with its path. */
export function shownText(script: Script): string {
  const heading = headingOf(revisionOf(script));
  const helpers = [...helpersOf(script.program, new Map())].map(([file, text]) => {
    const path = relative(dirname(script.file), file).split(sep).join('/');
    return `${heading}${path}\n${text}`;
  });
  return script.text + helpers.join('');
}

/** The script's own text, out of what `shownText` gave. */
export function ownText(shown: string, revision: string): string {
  return shown.split(headingOf(revision), 1)[0]!;
}

function helpersOf(program: Program, texts: Map<string, string>): Map<string, string> {
  for (const { module } of program.parts.localImports) addHelper(module, texts);
  return texts;
}

function addHelper(module: Program | JsonModule, texts: Map<string, string>): void {
  if ('json' in module) texts.set(module.file, module.json);
  else if (!texts.has(module.parts.file)) helpersOf(module, texts.set(module.parts.file, module.parts.text));
}
