import { posix } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';
import { DEFAULT_LIBRARY } from '../../library/files/enclosing-folders.js';
import { cliConfig, cliSetting, type Project } from './project.js';
import { buildTsconfig, pathsIn, rootDirOf } from './tsconfig.js';

type Asset = string | { include: string };

const CLI = 'node_modules/@nestjs/cli';
const segments = (path: string): string[] => path.split('/').filter((name) => name !== '' && name !== '.');
const mentionsScripts = (asset: Asset): boolean => JSON.stringify(asset).includes(DEFAULT_LIBRARY);

/**
 * Has `nest build` copy the scripts as they are, so that the library's path from the workspace's root is also its path
 * from the entry file. False when no asset entry can do that.
 */
export function shipLibrary(tree: Tree, project: Project): boolean {
  const { name, sourceRoot, library } = project;
  const cli = cliConfig(tree);
  const keys = [...(name === undefined ? [] : ['projects', name]), 'compilerOptions', 'assets'];
  if (cli.get<Asset[]>(...keys)?.some(mentionsScripts)) return true;

  const rootDir = rootDirOf(tree, buildTsconfig(tree, project), project);
  // The CLI drops as many leading folders from an asset's path as this root has, so `outDir` has to put them back.
  const dropped = segments(stripsRootDir(tree) ? rootDir : sourceRoot).length;
  if (dropped > segments(library).length) return false;
  const folder = posix.relative(sourceRoot, library);
  const asset = {
    include: `${folder}/**/*`,
    exclude: `${folder}/**/*.{spec,test}.*`,
    outDir: posix.join(entryFolder(tree, project, rootDir), ...segments(library).slice(0, dropped)),
  };
  // A project's list replaces the workspace's, whose entry for scripts dates from before the monorepo.
  const others = cliSetting<Asset[]>(tree, project, 'compilerOptions', 'assets') ?? [];
  if (!cli.exists) tree.create('nest-cli.json', '{}\n');
  cli.set(keys, [...others.filter((other) => !mentionsScripts(other)), asset]);
  return true;
}

/** Older CLIs go by the source root. */
function stripsRootDir(tree: Tree): boolean {
  return !tree.exists(`${CLI}/package.json`) || tree.exists(`${CLI}/lib/compiler/helpers/get-effective-root-dir.js`);
}

function entryFolder(tree: Tree, project: Project, rootDir: string): string {
  const option = <T>(...keys: string[]): T | undefined => cliSetting<T>(tree, project, 'compilerOptions', ...keys);
  const builder = option('webpack') ? 'webpack' : (option<string>('builder', 'type') ?? option<string>('builder'));
  const entry = posix.dirname(cliSetting<string>(tree, project, 'entryFile') ?? 'main');
  if (builder === 'webpack' || builder === 'rspack')
    return posix.join('dist', cliSetting<string>(tree, project, 'root') ?? '', entry);
  const [outDir = 'dist'] = pathsIn(tree, buildTsconfig(tree, project), ['compilerOptions', 'outDir']) ?? [];
  return posix.join(outDir, posix.relative(rootDir, project.sourceRoot), entry);
}
