import { createHash, type Hash } from 'node:crypto';
import type { JsonModule, Program } from './program.js';
import type { Script } from './script.js';

const revisions = new WeakMap<Program, string>();

/** A hash of a script's text and of its helpers' texts. It is the same on every machine. */
export function revisionOf({ program }: Script): string {
  let revision = revisions.get(program);
  if (revision === undefined) {
    const hash = createHash('sha256');
    addTexts(hash, program, new Set());
    revisions.set(program, (revision = hash.digest('hex')));
  }
  return revision;
}

function addTexts(hash: Hash, module: Program | JsonModule, seen: Set<object>): void {
  if (seen.has(module)) return;
  seen.add(module);
  const text = 'json' in module ? module.json : module.parts.text;
  hash.update(`${text.length}:${text}`);
  if ('parts' in module) for (const helper of module.parts.localImports) addTexts(hash, helper.module, seen);
}
