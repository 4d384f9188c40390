import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { mkdir, open, realpath, rename, stat, unlink } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { LibraryWriteError } from '../../common/errors.js';
import { codeOf, isMissing, toWriteError } from '../../common/files/fs-faults.js';
import { isWithin } from './paths.js';

// Windows and some network file systems cannot flush a folder.
const FOLDER_SYNC_UNSUPPORTED = ['EISDIR', 'EPERM', 'EACCES', 'EINVAL', 'ENOTSUP', 'ENOSYS', 'EBADF'];

export function ensureFolder(root: string): void {
  try {
    mkdirSync(root, { recursive: true });
  } catch (error) {
    throw toWriteError('create the folder', root, error);
  }
}

/** A reader sees the old text or the new, even after a crash. A link is replaced, and its target left alone. */
export async function writeSource(root: string, relativePath: string, text: string): Promise<void> {
  try {
    assertPlainPath(root, relativePath);
    await mkdir(root, { recursive: true });
    const folder = await realFolderOf(root, relativePath, createFolder);
    await replaceFile(join(folder, basename(relativePath)), text);
    await syncFolder(folder);
  } catch (error) {
    throw toWriteError('write', join(root, relativePath), error);
  }
}

/** A file that is already gone is no fault. A link is removed, and its target left alone. */
export async function deleteSource(root: string, relativePath: string): Promise<void> {
  try {
    assertPlainPath(root, relativePath);
    const folder = await realFolderOf(root, relativePath);
    await unlink(join(folder, basename(relativePath)));
    await syncFolder(folder);
  } catch (error) {
    if (!isMissing(error)) throw toWriteError('delete', join(root, relativePath), error);
  }
}

function assertPlainPath(root: string, relativePath: string): void {
  const names = relativePath.replaceAll(sep, '/').split('/');
  if (isAbsolute(relativePath) || names.some((name) => ['', '.', '..'].includes(name) || name.includes('\0'))) {
    throw new LibraryWriteError(
      `${JSON.stringify(relativePath)} is not a file inside ${root}. Give a relative path such as "reports/daily.js".`,
    );
  }
}

/** Goes down one folder at a time, so that nothing is created behind a link that leaves the library. */
async function realFolderOf(
  root: string,
  relativePath: string,
  prepare?: (folder: string) => Promise<void>,
): Promise<string> {
  const realRoot = await realpath(root);
  let folder = realRoot;
  for (const name of relativePath.replaceAll(sep, '/').split('/').slice(0, -1)) {
    await prepare?.(join(folder, name));
    folder = await realpath(join(folder, name));
    if (!isWithin(realRoot, folder)) {
      throw new LibraryWriteError(
        `Cannot change ${join(root, relativePath)}: "${name}" is a link that leads out of the library. ` +
          'Change the file where it really is, or replace the link with a folder.',
      );
    }
  }
  return folder;
}

async function createFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder);
    await syncFolder(dirname(folder));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
}

async function replaceFile(file: string, text: string): Promise<void> {
  const existing = await stat(file).catch(() => undefined);
  const mode = existing?.isFile() ? existing.mode & 0o777 : undefined;
  // The leading dot hides it from scans and from the watcher.
  const temporary = join(dirname(file), `.${randomUUID()}.tmp`);
  const handle = await open(temporary, 'wx', mode);
  try {
    try {
      await handle.writeFile(text);
      // The umask narrows the mode given to open(). A volume without modes may refuse, and loses nothing by it.
      if (mode !== undefined) await handle.chmod(mode).catch(() => {});
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(temporary, file);
  } catch (error) {
    await unlink(temporary).catch(() => {});
    throw error;
  }
}

async function syncFolder(folder: string): Promise<void> {
  try {
    const handle = await open(folder, 'r');
    await handle.sync().finally(() => handle.close());
  } catch (error) {
    if (!FOLDER_SYNC_UNSUPPORTED.includes(codeOf(error))) throw error;
  }
}
