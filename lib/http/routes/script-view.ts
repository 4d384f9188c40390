import { basename, relative, sep } from 'node:path';
import type { Settings } from '../../options/settings.js';
import { revisionOf } from '../../runtime/revision.js';
import type { MountedScript } from '../../runtime/script.js';
import { describeScript, type ScriptInfo } from '../../runtime/script-info.js';
import type { Visitor } from '../access/visitor.js';
import type { Reply } from '../reply.js';
import { seesAll } from './visibility.js';

/** A script as the API shows it: with its revision, and with nothing of the server's folders. */
export function scriptView(script: MountedScript, settings: Settings): ScriptInfo & { revision: string } {
  return { ...describeScript(script), file: pathInLibrary(script, settings), revision: revisionOf(script) };
}

function pathInLibrary({ file, library }: MountedScript, { userLibrary, appLibraries }: Settings): string {
  const roots = library === 'user' ? [userLibrary] : appLibraries;
  const root = roots.find((folder) => folder !== undefined && file.startsWith(folder + sep));
  return root === undefined ? basename(file) : relative(root, file).replaceAll(sep, '/');
}

export function sendScript(
  reply: Reply,
  status: number,
  script: MountedScript,
  visitor: Visitor,
  settings: Settings,
): void {
  const view = scriptView(script, settings);
  reply.json(status, seesAll(visitor) ? { ...view, source: script.text } : view, { ETag: `"${view.revision}"` });
}
