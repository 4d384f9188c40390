import { chmodSync, copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, runNode } from './run.mjs';
import { whenChanged } from './when-changed.mjs';

const TSC = 'node_modules/typescript/bin/tsc';
const NEST = 'node_modules/@nestjs/cli/bin/nest.js';
const PACKAGE_INPUTS = ['lib', 'tools', 'tsconfig.json', 'package.json', 'package-lock.json'];
const SHOP_INPUTS = [...PACKAGE_INPUTS, 'sample-app/src', 'sample-app/tsconfig.build.json', 'nest-cli.json'];

export function buildPackage() {
  whenChanged({ inputs: PACKAGE_INPUTS, output: 'dist' }, () => {
    // Standard error, so that the output of `npm pack --json` stays JSON.
    console.error('Building the package');
    runNode('tools/bundle-console.mjs', []);
    runNode('tools/bundle-stripper.mjs', []);
    runNode('tools/describe-answers.mjs', []);
    runNode(TSC, ['--project', 'tools/tsconfig.esm.json']);
    runNode('tools/bundle-modules.mjs', []);
    runNode(TSC, ['--project', 'tools/tsconfig.cjs.json']);
    copyFileSync(
      join(root, 'lib/cli/schematics/collection.json'),
      join(root, 'dist/cjs/cli/schematics/collection.json'),
    );
    // Without this marker, the root's "type": "module" would apply to these files too.
    writeFileSync(join(root, 'dist/cjs/package.json'), '{ "type": "commonjs" }\n');
    // npm sets this only when it links the command, and a rebuild makes a new file.
    chmodSync(join(root, 'dist/esm/cli/bin.js'), 0o755);
  });
}

export function buildShop() {
  whenChanged({ inputs: SHOP_INPUTS, output: 'sample-app/dist' }, () => {
    console.error('Building the shop');
    runNode(NEST, ['build']);
  });
}
