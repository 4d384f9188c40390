import { basename, sep } from 'node:path';
import type { Problem } from '../common/problem.js';
import { pathInLibrary } from '../library/loading/local-paths.js';

/** With paths relative to the libraries' `roots`, so that they do not reveal the server's folders. */
export function shownProblem({ file, message, ...place }: Problem, roots: string[]): Problem {
  return {
    ...place,
    file: roots.map((root) => pathInLibrary(root, file)).find(Boolean) ?? basename(file),
    message: roots.reduce((text, root) => text.replaceAll(root + sep, ''), message),
  };
}
