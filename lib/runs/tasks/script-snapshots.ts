import { dirname, join } from 'node:path';
import { relativeTo } from '../../library/files/paths.js';
import type { Libraries } from '../../library/loading/libraries.js';
import { pathInLibrary } from '../../library/loading/local-paths.js';
import type { ScriptLoader } from '../../library/loading/script-loader.js';
import { ScriptLoadError } from '../../common/errors.js';
import { mount, type Registry } from '../../execution/registry.js';
import { revisionOf } from '../../execution/revision.js';
import type { MountedScript } from '../../execution/script.js';
import { ScriptState } from '../../execution/script-state.js';
import type { Run } from '../../store/records.js';
import type { ScriptSnapshot } from '../../store/task-table.js';

/** Turns a script into plain data and back, so that a run goes on with the text that it began with. */
export class ScriptSnapshots {
  private readonly bootedAt = Date.now();

  constructor(
    private readonly libraries: Libraries,
    private readonly loader: ScriptLoader,
    private readonly registry: Registry,
    private readonly evaluationRoot: string,
  ) {}

  of({ file, text, library, program }: MountedScript): ScriptSnapshot {
    const root = this.libraries.folders.find((folder) => pathInLibrary(folder.root, file))?.root ?? dirname(file);
    const pathOf = (absolute: string): string => relativeTo(root, absolute);
    const helpers = [...program.helperTexts()].map(([helper, content]): [string, string] => [pathOf(helper), content]);
    return { library: library ?? null, path: pathOf(file), text, helpers, bootedAt: this.bootedAt };
  }

  /** For a script that this app has in another version, or not at all: whether the app may be of an earlier release. */
  isFromLaterBoot({ library, bootedAt = 0 }: ScriptSnapshot): boolean {
    return library === 'application' && bootedAt > this.bootedAt;
  }

  /** The loaded script, if it is the version that the run was asked for. */
  current({ library }: ScriptSnapshot, { script, revision }: Run): MountedScript | undefined {
    const current = library === null ? undefined : this.registry.find(script);
    return current && revisionOf(current) === revision ? current : undefined;
  }

  async load(snapshot: ScriptSnapshot, run: Run): Promise<MountedScript> {
    const loaded = this.current(snapshot, run);
    if (loaded) return loaded;
    const { library, path, text, helpers } = snapshot;
    const name = run.script;
    const current = library === null ? undefined : this.registry.find(name);
    const folder = this.libraries.folders.find((candidate) => candidate.library === library);
    const root = folder?.root ?? this.evaluationRoot;
    const batch = this.loader.newBatch();
    for (const [helper, content] of helpers) batch.pin(join(root, helper), content);
    const { script, problems } = await (folder?.loadText(path, text, batch) ??
      this.loader.load({ root, file: join(root, path), text, defaultName: name }, batch));
    if (!script)
      throw new ScriptLoadError(`The text that this run of "${name}" began with does not load here:`, problems);
    return mount(script, current?.state ?? new ScriptState(name), library ?? undefined, current?.original);
  }
}
