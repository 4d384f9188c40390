import { posix } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';
import { DEFAULT_LIBRARY } from '../../library/files/enclosing-folders.js';
import { JsonFile } from './json-file.js';

/** The app that the Nest CLI has chosen. Paths are from the workspace's root. */
export interface Project {
  /** Only in a monorepo. */
  name: string | undefined;
  sourceRoot: string;
  library: string;
}

type Projects = Record<string, { root?: string; sourceRoot: string; type?: string }>;

export function cliConfig(tree: Tree): JsonFile {
  return new JsonFile(tree, ['nest-cli.json', '.nest-cli.json'].find((path) => tree.exists(path)) ?? 'nest-cli.json');
}

/** A key of the CLI's configuration: the project's own, or else the workspace's. */
export function cliSetting<T>(tree: Tree, { name }: Project, ...keys: string[]): T | undefined {
  const cli = cliConfig(tree);
  return (name === undefined ? undefined : cli.get<T>('projects', name, ...keys)) ?? cli.get<T>(...keys);
}

export function filesUnder(tree: Tree, folder: string): string[] {
  const files: string[] = [];
  tree.getDir(folder).visit((path) => void files.push(path.slice(1)));
  return files;
}

export const isWithin = (folder: string, path: string): boolean => !posix.relative(folder, path).startsWith('..');

/** The CLI names no project to `nest-add`, only its source root. To generators it may give a folder below that. */
export function findProject(tree: Tree, given: string = 'src'): Project {
  if (!tree.exists('package.json'))
    throw new Error('There is no package.json here. Run this in the root folder of a Nest app.');
  const sourceRoot = posix.normalize(given.replaceAll('\\', '/'));
  const cli = cliConfig(tree);
  const found = Object.entries(cli.get<Projects>('projects') ?? {}).find(([, project]) =>
    isWithin(project.sourceRoot, sourceRoot),
  );
  if (!found) return { name: undefined, sourceRoot, library: DEFAULT_LIBRARY };

  const [name, project] = found;
  if (project.type === 'library') throw new Error(`"${name}" is a library. Choose an application with --project.`);
  const own = posix.join(project.root ?? posix.dirname(project.sourceRoot), DEFAULT_LIBRARY);
  // `nest g app` moves the first app into apps/, and leaves its scripts behind.
  const wasMoved =
    project.sourceRoot === cli.get('sourceRoot') &&
    filesUnder(tree, own).length === 0 &&
    filesUnder(tree, DEFAULT_LIBRARY).length > 0;
  return { name, sourceRoot, library: wasMoved ? DEFAULT_LIBRARY : own };
}
