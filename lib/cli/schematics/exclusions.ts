import { posix } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';
import { JsonFile } from './json-file.js';
import type { Project } from './project.js';
import { buildTsconfig, compiles, pathsIn } from './tsconfig.js';

const ESLINT_CONFIG = 'eslint.config.mjs';

/** The compiler would refuse the names that a header declares, and move `dist/main.js` to make room for the folder. */
export function hideFromCompiler(tree: Tree, project: Project): void {
  for (const tsconfig of ['tsconfig.json', 'tsconfig.spec.json', buildTsconfig(tree, project)]) {
    const file = new JsonFile(tree, tsconfig);
    if (!file.exists || !compiles(tree, tsconfig, project.library)) continue;
    const fromFile = (path: string): string => posix.relative(posix.dirname(tsconfig), path);
    // A list of its own replaces both the inherited one and the compiler's default.
    const implied = pathsIn(tree, tsconfig, ['exclude']) ?? [
      'node_modules',
      ...(pathsIn(tree, tsconfig, ['compilerOptions', 'outDir']) ?? []),
    ];
    file.set(['exclude'], [...(file.get<string[]>('exclude') ?? implied.map(fromFile)), fromFile(project.library)]);
  }
}

/** A monorepo lints all of `apps/`, and a linter refuses a script's top-level `return`. */
export function hideFromLinter(tree: Tree, { library }: Project): void {
  const pattern = `${library}/**`;
  const oxlint = new JsonFile(tree, '.oxlintrc.json');
  const ignored = oxlint.get<string[]>('ignorePatterns') ?? [];
  if (oxlint.exists && !ignored.includes(pattern)) oxlint.set(['ignorePatterns'], [...ignored, pattern]);

  const eslint = String(tree.read(ESLINT_CONFIG) ?? '');
  const changed = eslint.replace(/\{\s*ignores:\s*\[/, (start) => `${start}'${pattern}', `);
  if (changed !== eslint && !eslint.includes(pattern)) tree.overwrite(ESLINT_CONFIG, changed);
}
