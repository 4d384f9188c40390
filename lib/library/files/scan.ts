import { join } from 'node:path';
import { fileProblem, type Problem } from '../../common/problem.js';
import { hasCapitalExtension, isHelperName, isIgnoredName, isScriptPath } from './file-kinds.js';
import { walk } from './walk.js';

/** The sorted relative paths of a library's scripts. A root that does not exist is an empty library. */
export function scanScripts(root: string): { paths: string[]; misnamed: string[]; problems: Problem[] } {
  const paths: string[] = [];
  const misnamed: string[] = [];
  const problems: Problem[] = [];
  for (const entry of walk(root, (name) => isIgnoredName(name) || isHelperName(name))) {
    if (entry.kind === 'unreadable') problems.push(fileProblem(join(root, entry.path), entry.message));
    else if (entry.kind === 'file' && isScriptPath(entry.path)) paths.push(entry.path);
    else if (entry.kind === 'file' && hasCapitalExtension(entry.path)) misnamed.push(entry.path);
  }
  return { paths: paths.toSorted(), misnamed, problems };
}
