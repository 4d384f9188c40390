// npm runs this before packing and at the end of an install, a git URL's too, so it must not start an install itself.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildPackage } from './build.mjs';
import { root } from './run.mjs';

if (existsSync(join(root, 'node_modules/typescript'))) {
  buildPackage();
  (await import('./prune-typings.mjs')).pruneTypings();
} else if (['pack', 'publish'].includes(process.env.npm_command)) {
  console.error('The package cannot be built without its dev dependencies. Run `npm run build` first.');
  process.exitCode = 1;
}
