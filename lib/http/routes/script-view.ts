import { basename, sep } from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import { Pipeline } from '../../execution/pipeline.js';
import { relativeTo } from '../../library/files/paths.js';
import { SETTINGS, type Settings } from '../../options/settings.js';
import { revisionOf } from '../../execution/revision.js';
import type { MountedScript } from '../../execution/script.js';
import { describeScript, type ScriptInfo } from '../../execution/script-info.js';
import type { HttpCaller } from '../access/http-caller.js';
import type { HostReply } from '../host/host-reply.js';
import { seesAll } from './visibility.js';

export interface ScriptView extends ScriptInfo {
  /** Relative to its library. */
  file: string;
  /** The hash of the text, helpers included. */
  revision: string;
  /** Whether the script's roles let the caller run it. */
  allowed: boolean;
  /** Empty without `edit` or `approve`, since they tell of the source and of other scripts. */
  warnings: ScriptInfo['warnings'];
  /** Only with `edit` or `approve`, and never in a list. */
  source?: string;
}

/** Shows scripts as the API does: with their revision, and with nothing of the server's folders. */
@Injectable()
export class ScriptViews {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(Pipeline) private readonly pipeline: Pipeline,
  ) {}

  of(script: MountedScript, caller: HttpCaller): ScriptView {
    const allowed = this.pipeline.access.refusal(script, caller.identity, true) === undefined;
    const info = describeScript(script);
    const warnings = seesAll(caller) ? info.warnings : [];
    return { ...info, warnings, file: shownPath(script, this.settings), revision: revisionOf(script), allowed };
  }

  send(reply: HostReply, status: number, script: MountedScript, caller: HttpCaller): void {
    const view = this.of(script, caller);
    reply.json(status, seesAll(caller) ? { ...view, source: script.text } : view, { ETag: `"${view.revision}"` });
  }
}

function shownPath({ file, library }: MountedScript, { userLibrary, appLibraries }: Settings): string {
  const roots = library === 'user' ? [userLibrary] : appLibraries;
  const root = roots.find((folder) => folder !== undefined && file.startsWith(folder + sep));
  return root === undefined ? basename(file) : relativeTo(root, file);
}
