import { basename, sep } from 'node:path';
import { relativeTo } from '../../library/files/paths.js';
import type { Settings } from '../../options/settings.js';
import { revisionOf } from '../../execution/revision.js';
import type { MountedScript } from '../../execution/script.js';
import { describeScript, type ScriptInfo } from '../../execution/script-info.js';
import type { HttpCaller } from '../access/http-caller.js';
import type { Reply } from '../reply.js';
import type { HttpServices } from '../services.js';
import { seesAll } from './visibility.js';

export interface ScriptView extends ScriptInfo {
  revision: string;
  /** Whether the script's roles let the caller run it. */
  allowed: boolean;
}

/** A script as the API shows it: with its revision, and with nothing of the server's folders. */
export function scriptView(
  script: MountedScript,
  { caller }: HttpCaller,
  { settings, pipeline }: HttpServices,
): ScriptView {
  const allowed = pipeline.access.refusal(script, caller, true) === undefined;
  return { ...describeScript(script), file: shownPath(script, settings), revision: revisionOf(script), allowed };
}

function shownPath({ file, library }: MountedScript, { userLibrary, appLibraries }: Settings): string {
  const roots = library === 'user' ? [userLibrary] : appLibraries;
  const root = roots.find((folder) => folder !== undefined && file.startsWith(folder + sep));
  return root === undefined ? basename(file) : relativeTo(root, file);
}

export function sendScript(
  reply: Reply,
  status: number,
  script: MountedScript,
  visitor: HttpCaller,
  services: HttpServices,
): void {
  const view = scriptView(script, visitor, services);
  reply.json(status, seesAll(visitor) ? { ...view, source: script.text } : view, { ETag: `"${view.revision}"` });
}
