import { realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { watch, type FSWatcher } from 'chokidar';
import { isIgnoredName, isSourcePath } from './file-kinds.js';
import { isMissing } from './fs-faults.js';
import { relativeTo } from './paths.js';

export interface FolderListener {
  onFile(relativePath: string): void;
  /** Something was added, removed or renamed, which may have been a folder or a link. */
  onLayout(): void;
  onError(error: unknown): void;
}

export type StopListening = () => Promise<void>;

/** Passes on the operating system's events. They are quick but incomplete: none come from behind a link. */
export async function listenToFolder(root: string, listener: FolderListener): Promise<StopListening | undefined> {
  const realRoot = await realpath(root).catch((error: unknown) => {
    if (!isMissing(error)) listener.onError(error);
  });
  if (realRoot === undefined) return undefined;

  const watcher = watch(realRoot, {
    ignoreInitial: true,
    ignorePermissionErrors: true,
    followSymlinks: false,
    atomic: false,
    // Only a persistent watcher handles the error that Windows raises when a watched folder is deleted.
    persistent: process.platform === 'win32',
    // A folder's raw events name its files, so a watch on each file would only slow the boot and use up the quota.
    ignored: (path, stats) =>
      stats?.isDirectory() === false || relativeTo(realRoot, path).split('/').some(isIgnoredName),
  });
  watcher.on('raw', (event, name, details) => {
    const folder = (details as { watchedPath?: string } | undefined)?.watchedPath;
    const path = folder && name ? relativeTo(realRoot, join(folder, name)) : undefined;
    if (path !== undefined && isSourcePath(path)) listener.onFile(path);
    else if (path === undefined || event === 'rename') listener.onLayout();
  });
  watcher.on('addDir', () => listener.onLayout());
  watcher.on('error', (error) => listener.onError(error));
  await new Promise<void>((resolve) => watcher.once('ready', resolve).once('error', () => resolve()));
  return () => closeCompletely(watcher);
}

/** Chokidar's close() forgets its throttle timers, which would hold the process for up to a second. */
function closeCompletely(watcher: FSWatcher): Promise<void> {
  for (const throttles of watcher._throttled.values()) {
    for (const throttle of throttles.values()) throttle.clear();
  }
  return watcher.close();
}
