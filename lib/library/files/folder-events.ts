import { watch, type FSWatcher } from 'node:fs';
import { basename, join } from 'node:path';
import { isSourcePath } from './file-kinds.js';
import { codeOf, isMissing } from '../../common/files/fs-faults.js';
import { isFolder, type Snapshot } from './snapshot.js';

interface FolderListener {
  onFile(relativePath: string): void;
  /** A folder, or a link to one, was added, removed or renamed. */
  onLayout(): void;
  onError(error: unknown): void;
}

/**
 * Passes on the operating system's events, which are quick but incomplete. Chokidar would list a whole folder again
 * at each of them, so that one edit would cost as much as the library is large.
 */
export class FolderEvents {
  /** By relative path. A folder that cannot be watched has no watcher, and is left to the sweeps. */
  private readonly watched = new Map<string, { identity: string; watcher: FSWatcher | undefined }>();
  private hasFailed = false;

  constructor(
    private readonly root: string,
    private readonly listener: FolderListener,
  ) {}

  /** Listens to exactly these folders. Tells whether any is new. */
  follow(folders: Snapshot['folders']): boolean {
    for (const [path, { identity, watcher }] of this.watched) {
      // The operating system's watch stays with the old folder, not with its path.
      if (folders.get(path) === identity) continue;
      watcher?.close();
      this.watched.delete(path);
    }
    const added = [...folders].filter(([path]) => !this.watched.has(path));
    for (const [path, identity] of added) this.watched.set(path, { identity, watcher: this.open(path) });
    return added.length > 0;
  }

  close(): void {
    this.follow(new Map());
  }

  private open(folder: string): FSWatcher | undefined {
    try {
      const watcher = watch(join(this.root, folder), { persistent: false }, (_, name) => this.hear(folder, name));
      return watcher.on('error', (error) => this.fail(error));
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  private hear(folder: string, name: string | null): void {
    if (!name) return this.listener.onLayout();
    const path = folder === '' ? name : `${folder}/${name}`;
    if (isSourcePath(path)) this.listener.onFile(path);
    const isOwnName = name === basename(join(this.root, folder));
    if (isOwnName || this.watched.has(path) || isFolder(join(this.root, path))) this.listener.onLayout();
  }

  /** Once, because a spent quota of watches fails every further folder. */
  private fail(error: unknown): void {
    // The scan reports a folder that cannot be read. Windows says EPERM when a watched one is deleted.
    if (this.hasFailed || isMissing(error) || codeOf(error) === 'EACCES' || codeOf(error) === 'EPERM') return;
    this.hasFailed = true;
    this.listener.onError(error);
  }
}
