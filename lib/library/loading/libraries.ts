import type { Logger } from '@nestjs/common';
import { Mutex } from '../../common/mutex.js';
import type { Deployment } from '../../script/descriptor/deployment.js';
import { watchFolder, type FolderWatcher } from '../files/watch-folder.js';
import { ensureFolder } from '../files/write-source.js';
import { messageOf, ScriptLoadError } from '../../common/errors.js';
import { formatProblem, type Problem } from '../../common/problem.js';
import type { LibraryKind } from '../../execution/script.js';
import { DeploymentLink } from './deployment-link.js';
import { Folder, type Changes, type ScriptFile } from './folder.js';
import { LibraryWarnings } from './library-warnings.js';
import { NameClaims, type Publisher } from './name-claims.js';
import type { ScriptLoader } from './script-loader.js';

export interface LibrarySettings {
  appLibraries: string[];
  userLibrary: string | undefined;
  watch: boolean;
  cluster: object | undefined;
  deployment: Deployment;
  store?: { isExplicit: boolean };
}

export const problemsOf = ({ latest, conflict }: ScriptFile): Problem[] => [
  ...(latest?.problems ?? []),
  ...(conflict ? [conflict] : []),
];

/** Keeps the registry in step with the folders of both libraries. */
export class Libraries {
  readonly claims: NameClaims;
  readonly user: Folder | undefined;
  readonly folders: Folder[];
  readonly warnings: LibraryWarnings;
  private readonly userListeners: ((entries: ScriptFile[]) => void)[] = [];
  private readonly deployment: DeploymentLink;
  private watchers: FolderWatcher[] = [];
  private readonly mutex = new Mutex();
  private readonly logged = new WeakMap<ScriptFile, string>();

  constructor(
    private readonly settings: LibrarySettings,
    loader: ScriptLoader,
    registry: Publisher,
    private readonly logger: Pick<Logger, 'log' | 'warn' | 'error'>,
  ) {
    const { appLibraries, userLibrary, store, cluster } = settings;
    this.claims = new NameClaims(registry);
    const open = (library: LibraryKind, root: string): Folder =>
      new Folder(library, root, loader, { store: !store?.isExplicit, cluster: !cluster }, (name, header) => {
        const original = library === 'user' ? this.claims.holder('application', name)?.active : undefined;
        return this.deployment.apply(name, header, original?.header);
      });
    this.user = userLibrary === undefined ? undefined : open('user', userLibrary);
    this.folders = appLibraries.map((root) => open('application', root));
    if (this.user) this.folders.push(this.user);
    this.warnings = new LibraryWarnings(this.folders, logger);
    this.deployment = new DeploymentLink(settings.deployment, this.folders, logger);
  }

  /** `listener` hears, before the next change begins, which files of the user library may have another text or name. */
  subscribe(listener: (entries: ScriptFile[]) => void): void {
    this.userListeners.push(listener);
  }

  /** The first load. A problem in the application library rejects. */
  load(): Promise<void> {
    return this.inTurn(async () => {
      for (const folder of this.folders) if (folder !== this.user) await this.refresh(folder, 'everything', 'silent');
      const problems = this.problems('application');
      if (problems.length > 0) {
        const count = problems.length === 1 ? 'a problem' : `${problems.length} problems`;
        throw new ScriptLoadError(`The application's script library has ${count}:`, problems);
      }
      if (!this.user) return this.deployment.log();
      this.createUserFolder(this.user.root);
      await this.refresh(this.user, 'everything', 'problems');
    });
  }

  reload(): Promise<void> {
    return this.inTurn(async () => {
      for (const folder of this.folders) await this.refresh(folder, 'everything');
    });
  }

  async watch(): Promise<void> {
    const watched = this.folders.filter((folder) => folder === this.user || this.settings.watch);
    for (const folder of watched) {
      const onError = (error: unknown): void => this.logger.error(`Cannot watch ${folder.root}: ${messageOf(error)}`);
      let watcher: FolderWatcher | undefined = undefined;
      // A large folder can report a change before its watch is ready.
      const isSettling = (path: string): boolean => watcher?.isSettling(path) ?? false;
      const update = (changes: Changes): Promise<void> =>
        this.inTurn(() => this.refresh(folder, changes, 'all', isSettling)).catch(onError);
      watcher = await watchFolder(folder.root, { onChange: (changes) => void update(changes), onError });
      this.watchers.push(watcher);
      // What changed since the first load has raised no event.
      await update('everything');
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.watchers.splice(0).map((watcher) => watcher.close()));
    await this.mutex.drained();
  }

  problems(library?: LibraryKind): Problem[] {
    const problems = this.folders
      .filter((folder) => library === undefined || folder.library === library)
      .flatMap(({ scanProblems, entries }) => [...scanProblems, ...[...entries.values()].flatMap(problemsOf)]);
    // While there is a user library, a script that the descriptor names may yet be put there.
    if (library === undefined || library === (this.user ? 'user' : 'application')) {
      problems.push(...this.deployment.problems());
    }
    // A broken helper is one problem, however many scripts import it.
    return [...new Map(problems.map((problem) => [formatProblem(problem), problem])).values()];
  }

  /** Changes to the libraries happen one at a time, so that a slow load never overwrites a later one. */
  inTurn<T>(change: () => Promise<T>): Promise<T> {
    return this.mutex.run(change);
  }

  /** Call only from `inTurn`. */
  async refresh(
    folder: Folder,
    changes: Changes,
    log: 'all' | 'problems' | 'silent' = 'all',
    isSettling?: (path: string) => boolean,
  ): Promise<void> {
    const update = await folder.examine(changes, isSettling);
    const removed = [...update].flatMap(([entry, latest]) => (latest || !entry.active ? [] : [entry.active.name]));
    folder.commit(update);
    const settled = this.claims.settle([...update.keys()]);
    const touched = [...new Set([...update.keys(), ...settled])].filter(({ library }) => library === 'user');
    if (update.size > 0 && touched.length > 0) for (const listener of this.userListeners) listener(touched);
    this.warnings.update();
    if (log === 'silent') return;
    if (log === 'problems') for (const problem of folder.scanProblems) this.logger.error(formatProblem(problem));
    for (const entry of settled) this.logProblems(entry);
    this.deployment.log();
    if (log !== 'all') return;
    for (const name of removed) this.logger.log(`Removed ${name}`);
    for (const { active, latest, file } of update.keys()) {
      if (active && active === latest?.script) this.logger.log(`Loaded ${active.name} from ${file}`);
    }
  }

  private logProblems(entry: ScriptFile): void {
    const text = problemsOf(entry).map(formatProblem).join('\n');
    const outcome = entry.active ? 'its last good version stays in use' : 'it is left out';
    if (text && text !== this.logged.get(entry))
      this.logger.error(`${entry.path} does not load, so ${outcome}.\n${text}`);
    this.logged.set(entry, text);
  }

  private createUserFolder(root: string): void {
    try {
      ensureFolder(root);
    } catch (error) {
      this.logger.error(messageOf(error));
    }
  }
}
