import { readdirSync, realpathSync, statSync, type Dirent } from 'node:fs';
import { join } from 'node:path';
import { codeOf, describeReadFault, isMissing } from '../../common/files/fs-faults.js';
import { isWithin } from './paths.js';

/** `path` is relative to the root, whose own path is empty. */
type WalkEntry = { kind: 'file' | 'folder'; path: string } | { kind: 'unreadable'; path: string; message: string };

/** Lists regular files and folders, through links too. `skips` is asked about each name on the way. */
export function* walk(root: string, skips: (name: string) => boolean): Generator<WalkEntry> {
  function* visitFolder(path: string, realAncestors: string[]): Generator<WalkEntry> {
    let real: string;
    let children: Dirent[];
    try {
      real = realpathSync.native(join(root, path));
      // A link to a folder that holds the link would lead here again.
      if (realAncestors.some((ancestor) => isWithin(real, ancestor))) return;
      children = readdirSync(real, { withFileTypes: true });
    } catch (error) {
      const absent = path === '' ? codeOf(error) === 'ENOENT' : isMissing(error);
      if (!absent) yield { kind: 'unreadable', path, message: describeReadFault('folder', error) };
      return;
    }
    yield { kind: 'folder', path };
    const ancestors = [...realAncestors, real];
    for (const child of children) {
      if (!skips(child.name)) yield* visitChild(child, path === '' ? child.name : `${path}/${child.name}`, ancestors);
    }
  }

  function* visitChild(child: Dirent, path: string, realAncestors: string[]): Generator<WalkEntry> {
    let target: Pick<Dirent, 'isFile' | 'isDirectory'>;
    try {
      target = child.isSymbolicLink() ? statSync(join(root, path)) : child;
    } catch (error) {
      if (!isMissing(error)) yield { kind: 'unreadable', path, message: describeReadFault('file', error) };
      return;
    }
    if (target.isDirectory()) yield* visitFolder(path, realAncestors);
    else if (target.isFile()) yield { kind: 'file', path };
  }

  yield* visitFolder('', []);
}
