import { join } from 'node:path';
import { attempt } from '../../common/attempt.js';
import { assertMatch, type EditOptions } from './edit-options.js';
import { hasTypeSyntax } from '../../script/compiler/analyse.js';
import { parseHeader } from '../../script/header/parse-header.js';
import { scriptNameFault } from '../../script/header/script-name.js';
import { pathForName } from '../files/path-for-name.js';
import { deleteSource, writeSource } from '../files/write-source.js';
import { InvalidScriptNameError, LibraryWriteError, ScriptLoadError } from '../../common/errors.js';
import { toProblem, type Problem } from '../../common/problem.js';
import type { Registry } from '../../execution/registry.js';
import { keyOf, type Script } from '../../execution/script.js';
import type { ScriptFile, Folder } from '../loading/folder.js';
import { givenText } from '../loading/given-text.js';
import type { Libraries } from '../loading/libraries.js';
import { isTypeScriptFile } from '../loading/local-paths.js';
import type { ScriptLoader } from '../loading/script-loader.js';

/** A change that has passed every check, and has written nothing yet. */
export interface EditPlan {
  name: string;
  /** What a save would load. */
  script?: Script;
  /** What it writes or, with null, deletes. */
  files: [path: string, text: string | null][];
  apply(): Promise<void>;
}

/** Saves and removes the scripts of the user library. Make a plan and apply it within one `Libraries.inTurn`. */
export class LibraryEditor {
  constructor(
    private readonly libraries: Libraries,
    private readonly loader: ScriptLoader,
    private readonly registry: Registry,
  ) {}

  async planSave(
    name: string,
    source: string,
    options: EditOptions,
    isPreview = false,
  ): Promise<EditPlan & { script: Script }> {
    const folder = this.folderFor(name);
    const summary = `Script "${name}" was not saved:`;
    const text = givenText(source, name, this.loader.maxBytes, summary);
    const entry = await this.findEntry(folder, name);
    const path = pathFor(folder, name, text, entry);
    const file = join(folder.root, path);
    const { script, problems } = await folder.loadText(path, text, this.loader.newBatch(isPreview));
    const { claims } = this.libraries;
    const refusal = script && (wrongName(script, name) ?? claims.conflict(script, 'user', entry?.file ?? file));
    if (!script || refusal) throw new ScriptLoadError(summary, refusal ? [refusal] : problems);
    assertMatch(name, this.registry.find(name), options);
    const apply = async (): Promise<void> => {
      await writeSource(folder.root, path, text);
      if (entry && entry.path !== path) await deleteSource(folder.root, entry.path);
      await this.libraries.refresh(folder, [path, entry?.path ?? path]);
    };
    const files: EditPlan['files'] = [[path, text]];
    if (entry && entry.path !== path) files.push([entry.path, null]);
    return { name: script.name, script, files, apply };
  }

  async planRemoval(name: string, options: EditOptions): Promise<EditPlan> {
    const folder = this.folderFor(name);
    const entry = await this.findEntry(folder, name);
    if (!entry) {
      const script = this.registry.get(name);
      throw new LibraryWriteError(
        `Script "${script.name}" is in the application library, which is never written. Disable it instead.`,
      );
    }
    assertMatch(name, this.registry.find(name), options);
    const apply = async (): Promise<void> => {
      await deleteSource(folder.root, entry.path);
      await this.libraries.refresh(folder, [entry.path]);
    };
    return { name: entry.active?.name ?? name, files: [[entry.path, null]], apply };
  }

  private folderFor(name: string): Folder {
    const fault = typeof name === 'string' ? scriptNameFault(name) : 'A script name must be a string.';
    if (fault) throw new InvalidScriptNameError(fault);
    if (this.libraries.user) return this.libraries.user;
    throw new LibraryWriteError('There is no user library to change. Set the `userLibrary` option to a folder.');
  }

  /** The file that holds a name, or else one that would if it loaded. */
  private async findEntry(folder: Folder, name: string): Promise<ScriptFile | undefined> {
    // A change that the watcher has not reported yet must not be overwritten unseen.
    const { claims } = this.libraries;
    const known = claims.holder('user', name)?.path;
    const paths = known === undefined ? possiblePaths(name) : [known, known.replace(/js$/, 'ts')];
    await this.libraries.refresh(folder, paths);
    return (
      claims.holder('user', name) ?? [...folder.entries.values()].find(({ latest }) => sameName(latest!.name, name))
    );
  }
}

const sameName = (a: string, b: string): boolean => keyOf(a) === keyOf(b);

function possiblePaths(name: string): string[] {
  // If no file can be named so, one may still have the name by its @Name.
  return attempt(() => [pathForName(name, '.js'), pathForName(name, '.ts')]) ?? [];
}

/** A script keeps its file, unless that is JavaScript and the new text needs TypeScript. */
function pathFor(folder: Folder, name: string, text: string, entry: ScriptFile | undefined): string {
  if (entry && isTypeScriptFile(entry.path)) return entry.path;
  const isTyped = hasTypeSyntax(parseHeader(text).body);
  if (entry && !isTyped) return entry.path;
  const path = entry?.path.replace(/js$/, 'ts') ?? pathForName(name, isTyped ? '.ts' : '.js');
  const occupant = [...folder.entries.values()].find((other) => sameName(other.path, path));
  if (!occupant) return path;
  throw new InvalidScriptNameError(
    `Script "${name}" would overwrite ${occupant.file}, which holds "${occupant.latest?.name}". Choose another name.`,
  );
}

function wrongName({ name, file, text, header }: Script, wanted: string): Problem | undefined {
  if (sameName(name, wanted)) return undefined;
  const message = `This text names the script "${name}", but it is being saved as "${wanted}". Write @Name("${wanted}").`;
  return toProblem(file, text, { offset: header.name?.offset ?? 0, message });
}
