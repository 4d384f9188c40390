import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { hasCapitalExtension, isScriptPath, nameFromPath } from '../files/file-kinds.js';
import { readSource } from '../../common/files/read-source.js';
import { scanScripts } from '../files/scan.js';
import type { Problem } from '../../common/problem.js';
import type { LibraryKind, Script } from '../../execution/script.js';
import { pathInLibrary } from './local-paths.js';
import type { LoadResult, ScriptLoader, ScriptSource } from './script-loader.js';
import type { SourceBatch } from './source-batch.js';

/** A script file. */
export interface ScriptFile {
  readonly library: LibraryKind;
  readonly path: string;
  readonly file: string;
  /** The text that was last read, and how loading it went. Undefined once the file is gone. */
  latest?: LoadResult & { text?: string };
  /** The last good version, which holds its name. */
  active?: Script;
  /** Why the latest version loads but cannot have its name. */
  conflict?: Problem;
}

export type Changes = readonly string[] | 'everything';

/** What an update found: to be applied in one step, once everything has loaded. */
type Update = Map<ScriptFile, ScriptFile['latest']>;

/** One folder of a library, and what was last loaded from it. */
export class Folder {
  readonly entries = new Map<string, ScriptFile>();
  scanProblems: Problem[] = [];
  /** The paths that would be scripts if their extension were in small letters. */
  misnamed = new Set<string>();
  /** Entries that waited for a helper that was still being written. */
  private readonly deferred = new Set<string>();

  constructor(
    readonly library: LibraryKind,
    readonly root: string,
    private readonly loader: ScriptLoader,
    private readonly lacks: ScriptSource['lacks'],
    private readonly deploy: ScriptSource['deploy'],
  ) {}

  /** Loads text as the script at `path`, and changes nothing. */
  loadText(path: string, text: string, batch: SourceBatch = this.loader.newBatch()): Promise<LoadResult> {
    const { root, deploy, lacks } = this;
    const source = { root, file: join(root, path), text, defaultName: nameFromPath(path), deploy, lacks };
    return this.loader.load(source, batch);
  }

  /** Loads what has changed. `isSettling` tells which files may be half written; they are reported again later. */
  async examine(changes: Changes, isSettling: (path: string) => boolean = () => false): Promise<Update> {
    const batch = this.loader.newBatch();
    const update: Update = new Map();
    for (const path of this.pathsFor(changes)) {
      if (isSettling(path)) continue;
      const entry = this.entries.get(path) ?? { library: this.library, path, file: join(this.root, path) };
      const latest = await this.loadIfChanged(entry, batch);
      if (latest === entry.latest) continue;
      const helpers = [...(latest?.dependencies.keys() ?? [])];
      if (helpers.some((file) => isSettling(pathInLibrary(this.root, file)!))) this.deferred.add(path);
      else update.set(entry, latest);
    }
    return update;
  }

  commit(update: Update): void {
    for (const [entry, latest] of update) {
      entry.latest = latest;
      if (latest) this.entries.set(entry.path, entry);
      else this.entries.delete(entry.path);
    }
  }

  private pathsFor(changes: Changes): Set<string> {
    const deferred = [...this.deferred];
    this.deferred.clear();
    if (changes === 'everything') {
      const { paths, misnamed, problems } = scanScripts(this.root);
      this.scanProblems = problems;
      this.misnamed = new Set(misnamed);
      return new Set([...paths, ...this.entries.keys()]);
    }
    for (const path of changes.filter(hasCapitalExtension)) {
      if (existsSync(join(this.root, path))) this.misnamed.add(path);
      else this.misnamed.delete(path);
    }
    const scripts = changes.filter(isScriptPath);
    const entries = scripts.length < changes.length ? [...this.entries.values()] : [];
    const importers = entries.filter(({ latest }) => latest?.dependencies.size).map(({ path }) => path);
    return new Set([...scripts, ...importers, ...deferred]);
  }

  private async loadIfChanged({ file, path, latest }: ScriptFile, batch: SourceBatch): Promise<ScriptFile['latest']> {
    const read = readSource(file, batch.maxBytes);
    if (read === undefined) return undefined;
    if ('problem' in read) {
      return { name: nameFromPath(path), script: undefined, problems: [read.problem], dependencies: new Map() };
    }
    const { text } = read;
    // A broken script is tried again: the package that it lacked may have been installed.
    if (latest?.script && latest.text === text && !batch.hasChanged(latest.dependencies)) return latest;
    return { ...(await this.loadText(path, text, batch)), text };
  }
}
