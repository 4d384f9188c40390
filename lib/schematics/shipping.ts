import { posix } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';
import { DEFAULT_LIBRARY } from '../library/surroundings.js';
import { JsonFile } from './json-file.js';
import type { Project } from './project.js';

/** Has `nest build` copy the scripts beside the entry file, as they are. */
export function shipLibrary(tree: Tree, { name, root, sourceRoot, library }: Project): void {
  const cli = new JsonFile(tree, 'nest-cli.json');
  if (!cli.exists) tree.create('nest-cli.json', '{}\n');
  const options = name === undefined ? ['compilerOptions'] : ['projects', name, 'compilerOptions'];
  const assets = cli.get<unknown[]>(...options, 'assets') ?? cli.get<unknown[]>('compilerOptions', 'assets') ?? [];
  if (JSON.stringify(assets).includes(DEFAULT_LIBRARY)) return;

  const tsconfig = cli.get<string>(...options, 'tsConfigPath') ?? 'tsconfig.json';
  const configured = new JsonFile(tree, tsconfig).get<string>('compilerOptions', 'outDir');
  const outDir = configured === undefined ? posix.join('dist', root) : posix.join(posix.dirname(tsconfig), configured);
  const folder = posix.relative(sourceRoot, library);
  const asset = {
    include: `${folder}/**/*`,
    exclude: `${folder}/**/*.spec.*`,
    outDir: posix.join(outDir, DEFAULT_LIBRARY),
  };
  cli.set([...options, 'assets'], [...assets, asset]);
}

/** The compiler would refuse the names that a header declares, and move `dist/main.js` to make room for the folder. */
export function hideFromCompiler(tree: Tree, { library }: Project): void {
  for (const file of ['tsconfig.json', 'tsconfig.build.json'].map((path) => new JsonFile(tree, path))) {
    const isNarrow =
      file.get<string[]>('include')?.every((pattern) => /^(\.\/)?(src|test)\b/.test(pattern)) ??
      file.get('files') !== undefined;
    const excluded = file.get<string[]>('exclude') ?? ['node_modules', 'dist'];
    if (file.exists && !isNarrow && !excluded.includes(library)) file.set(['exclude'], [...excluded, library]);
  }
}
