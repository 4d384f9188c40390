import { join } from 'node:path';
import { fileProblem, type Problem } from '../../common/problem.js';
import { isHelperName, isIgnoredName, isScriptPath } from './file-kinds.js';
import { walk } from './walk.js';

/** The sorted relative paths of a library's scripts. A root that does not exist is an empty library. */
export function scanScripts(root: string): { paths: string[]; problems: Problem[] } {
  const paths: string[] = [];
  const problems: Problem[] = [];
  for (const entry of walk(root, (name) => isIgnoredName(name) || isHelperName(name))) {
    if (entry.kind === 'unreadable') problems.push(fileProblem(join(root, entry.path), entry.message));
    else if (entry.kind === 'file' && isScriptPath(entry.path)) paths.push(entry.path);
  }
  return { paths: paths.toSorted(), problems };
}
