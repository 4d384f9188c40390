import { statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { attempt } from '../../common/attempt.js';
import { isIgnoredName, isSourcePath } from './file-kinds.js';
import { walk } from './walk.js';

const ENTRIES_PER_TURN = 200;
/** Kubernetes updates a mounted ConfigMap by pointing this link at a new folder. */
const CONFIG_MAP_LINK = '..data';

export interface FileState {
  /** Differs after any write or replacement. `undefined` when no file is there. */
  stamp: string | undefined;
  empty: boolean;
}

export interface Snapshot {
  /** Stamps by relative path. */
  files: Map<string, string>;
  /** By relative path, a value that differs once the folder or its ConfigMap link has been replaced. */
  folders: Map<string, string>;
}

export function fileState(file: string): FileState {
  const stats = statIfPossible(file);
  if (!stats?.isFile()) return { stamp: undefined, empty: false };
  return { stamp: `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`, empty: stats.size === 0 };
}

export const isFolder = (path: string): boolean => statIfPossible(path)?.isDirectory() ?? false;

/** Reads no file's content, and hands the event loop back as it goes. */
export async function takeSnapshot(root: string): Promise<Snapshot> {
  const snapshot: Snapshot = { files: new Map(), folders: new Map() };
  let visited = 0;
  for (const { kind, path } of walk(root, isIgnoredName)) {
    if (kind === 'folder') {
      snapshot.folders.set(path, `${identityOf(join(root, path))}/${identityOf(join(root, path, CONFIG_MAP_LINK))}`);
    } else if (kind === 'file' && isSourcePath(path)) {
      const { stamp } = fileState(join(root, path));
      if (stamp !== undefined) snapshot.files.set(path, stamp);
    }
    if (++visited % ENTRIES_PER_TURN === 0) await setImmediate();
  }
  return snapshot;
}

/** Whether a folder has gone or been replaced, or the root has come back. A new subfolder is ordinary growth. */
export function foldersReplaced(before: Snapshot['folders'], now: Snapshot['folders']): boolean {
  return before.has('') !== now.has('') || [...before].some(([path, identity]) => now.get(path) !== identity);
}

function identityOf(folder: string): string {
  const stats = statIfPossible(folder);
  // A folder made right after another was deleted often gets the same inode.
  return stats ? `${stats.dev}:${stats.ino}:${stats.birthtimeMs}` : '';
}

function statIfPossible(path: string): Stats | undefined {
  return attempt(() => statSync(path, { throwIfNoEntry: false }));
}
