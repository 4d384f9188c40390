import { posix } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';
import { DEFAULT_LIBRARY } from '../library/surroundings.js';
import { JsonFile } from './json-file.js';

/** The app that the Nest CLI has chosen. Paths are from the workspace's root. */
export interface Project {
  /** Only in a monorepo. */
  name: string | undefined;
  root: string;
  sourceRoot: string;
  library: string;
}

export function findProject(tree: Tree, sourceRoot: string = 'src'): Project {
  if (!tree.exists('package.json'))
    throw new Error('There is no package.json here. Run this in the root folder of a Nest app.');
  const given = posix.normalize(sourceRoot.replaceAll('\\', '/'));
  const projects = new JsonFile(tree, 'nest-cli.json').get<
    Record<string, { root: string; sourceRoot: string; type?: string }>
  >('projects');
  const [name, { root = '' } = {}] =
    Object.entries(projects ?? {}).find(
      ([, app]) => app.type !== 'library' && `${given}/`.startsWith(`${app.sourceRoot}/`),
    ) ?? [];
  return { name, root, sourceRoot: given, library: posix.join(root, DEFAULT_LIBRARY) };
}
