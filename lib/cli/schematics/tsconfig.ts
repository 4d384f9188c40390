import { posix } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';
import { JsonFile } from './json-file.js';
import { cliSetting, filesUnder, isWithin, type Project } from './project.js';

const MAX_ANCESTORS = 10;
const COMPILED = /(?<!\.d|spec)\.[cm]?ts$/;

export function buildTsconfig(tree: Tree, project: Project): string {
  return (
    cliSetting<string>(tree, project, 'compilerOptions', 'tsConfigPath') ??
    cliSetting<string>(tree, project, 'compilerOptions', 'builder', 'options', 'configPath') ??
    (tree.exists('tsconfig.build.json') ? 'tsconfig.build.json' : 'tsconfig.json')
  );
}

/** The paths under a key, given or inherited, from the workspace's root. */
export function pathsIn(tree: Tree, tsconfig: string, keys: string[], depth: number = 0): string[] | undefined {
  const file = new JsonFile(tree, tsconfig);
  const fromRoot = (path: string): string => posix.join(posix.dirname(tsconfig), path);
  const own = file.get<string | string[]>(...keys);
  if (own !== undefined) return [own].flat().map(fromRoot);
  const parents = depth < MAX_ANCESTORS ? [file.get<string | string[]>('extends') ?? []].flat() : [];
  return parents
    .filter((parent) => parent.startsWith('.'))
    .map((parent) => fromRoot(parent.replace(/(\.json)?$/, '.json')))
    .filter((parent) => isWithin('.', parent))
    .map((parent) => pathsIn(tree, parent, keys, depth + 1))
    .findLast((paths) => paths !== undefined);
}

/** Whether the TypeScript files at or below `path` are among the compiler's inputs. */
export function compiles(tree: Tree, tsconfig: string, path: string): boolean {
  const everything = pathsIn(tree, tsconfig, ['files']) ? [] : [posix.dirname(tsconfig)];
  const covers = (pattern: string): boolean => isWithin(pattern.replace(/\/?\*\*(\/\*(\.ts)?)?$/, ''), path);
  return (
    (pathsIn(tree, tsconfig, ['include']) ?? everything).some(covers) &&
    !pathsIn(tree, tsconfig, ['exclude'])?.some(covers)
  );
}

/** The folder whose layout the compiler repeats in its output. One stray file beside `src/` widens it. */
export function rootDirOf(tree: Tree, tsconfig: string, { sourceRoot }: Project): string {
  const [configured] = pathsIn(tree, tsconfig, ['compilerOptions', 'rootDir']) ?? [];
  if (configured !== undefined) return configured;
  const isInput = (path: string): boolean => !/^(\.|node_modules$|dist$)/.test(path) && compiles(tree, tsconfig, path);
  const { subfiles, subdirs } = tree.root;
  const files = [...subfiles.filter(isInput), ...subdirs.filter(isInput).flatMap((name) => filesUnder(tree, name))];
  const isStray = (file: string): boolean => COMPILED.test(file) && !isWithin(sourceRoot, file) && isInput(file);
  return files.some(isStray) ? '.' : sourceRoot;
}
