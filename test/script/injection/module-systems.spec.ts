import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { tempFolder } from '../../support/app.js';

const PACKAGES = {
  'node_modules/dual/package.json': '{ "exports": { "import": "./a.mjs", "require": "./a.cjs" } }',
  'node_modules/dual/a.mjs': 'export const copy = "import";',
  'node_modules/dual/a.cjs': 'exports.copy = "require";',
  'node_modules/modern/package.json': '{ "exports": { "import": "./a.mjs" } }',
  'node_modules/modern/a.mjs': 'export const copy = await "modern";',
  'node_modules/legacy/deep.js': 'Object.assign(exports, { ["co" + "py"]: "legacy" });',
};

const MAIN = `
  import('./build/node-modules.js').then(async ({ appOrigins, findModule, loadFile }) => {
    for (const name of ['dual', 'modern', 'legacy/deep']) {
      console.log((await loadFile(await findModule(name, appOrigins()))).copy);
    }
  });`;

function compile(name, module) {
  const source = readFileSync(`lib/script/injection/imports/${name}.ts`, 'utf8');
  return ts.transpileModule(source, { compilerOptions: { module, target: ts.ScriptTarget.ES2023 } }).outputText;
}

// The test runner has a module system of its own, so each build runs in plain Node.
it.each([
  ['module', ts.ModuleKind.ESNext, 'import'],
  ['commonjs', ts.ModuleKind.CommonJS, 'require'],
])("the %s build prefers the host's copy, and loads packages of either kind", (type, module, copy) => {
  const folder = tempFolder({
    ...PACKAGES,
    'main.mjs': MAIN,
    'build/package.json': JSON.stringify({ type }),
    'build/node-modules.js': compile('node-modules', module),
    'build/members.js': compile('members', module),
  });
  symlinkSync(resolve('node_modules'), join(folder, 'build/node_modules'), 'junction');
  const output = execFileSync(process.execPath, [join(folder, 'main.mjs')], { cwd: tempFolder(), encoding: 'utf8' });
  expect(output.trim().split('\n')).toEqual([copy, 'modern', 'legacy']);
});
