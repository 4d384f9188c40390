import { LibraryWriteError, messageOf } from '../errors.js';

const NO_PERMISSION = "permission was denied. Give the app's user write access to the library's folder.";
const NOT_A_FOLDER = 'a file stands where a folder is needed. Move that file away.';

const WRITE_FAULTS: Record<string, string> = {
  EROFS: 'the file system is read-only. Point `userLibrary` at a writable volume.',
  EACCES: NO_PERMISSION,
  EPERM: NO_PERMISSION,
  ENOSPC: 'the disk is full. Free some space and try again.',
  EDQUOT: 'the disk quota is used up. Free some space or raise the quota.',
  ENOTDIR: NOT_A_FOLDER,
  EEXIST: NOT_A_FOLDER,
  EISDIR: 'a folder has that name. Move the folder away or choose another name.',
  EBUSY: 'it is locked, or mounted as a single file. Close the program that holds it, or mount its folder instead.',
  ENAMETOOLONG: 'the path is too long for the file system. Choose a shorter name.',
};

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException | undefined)?.code ?? '';
}

/** Whether the error only says that nothing is there, which is also true of a link that leads nowhere. */
export function isMissing(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR', 'ELOOP'].includes(codeOf(error));
}

export function describeReadFault(what: 'file' | 'folder', error: unknown): string {
  return ['EACCES', 'EPERM'].includes(codeOf(error))
    ? `This ${what} cannot be read: permission was denied. Give the app's user read access to it.`
    : `This ${what} cannot be read: ${messageOf(error)}. Check the path and the volume that holds it.`;
}

export function toWriteError(action: string, path: string, error: unknown): LibraryWriteError {
  if (error instanceof LibraryWriteError) return error;
  const reason = WRITE_FAULTS[codeOf(error)] ?? `${messageOf(error)}. Check the path and the volume that holds it.`;
  return new LibraryWriteError(`Cannot ${action} ${path}: ${reason}`, { cause: error });
}
