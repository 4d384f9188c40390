import { execFileSync } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { node, npm } from './commands.js';

const root = join(import.meta.dirname, '../..');
const tarball: string = inject('tarball');

test('publint and arethetypeswrong find nothing', async () => {
  expect(await npm(root, ['exec', '--', 'publint', 'run', tarball, '--strict', '--level', 'warning'])).toContain(
    'All good',
  );
  const entries = ['--entrypoints', '.', 'testing'];
  expect(await npm(root, ['exec', '--', 'attw', tarball, ...entries])).toContain('No problems found');
});

test('the package holds only what users need', () => {
  const files = execFileSync('tar', ['-tzf', tarball], { encoding: 'utf8' }).trim().split('\n');
  const needed =
    /^package\/(dist\/(esm|cjs)\/.*\.(js|d\.ts|json)|dist\/NOTICES\.txt|schema\/.*\.json|LICENSE|README\.md|package\.json)$/;
  expect(files.filter((file) => !needed.test(file) || /console\/ui|\.spec\./.test(file))).toEqual([]);
});

const BARE_APP = `import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FluidScriptModule, ScriptService, type FluidScriptOptions } from 'nestjs-fluid-script';

async function attempt(source: string, options: FluidScriptOptions = {}) {
  class Root {}
  Module({ imports: [FluidScriptModule.forRoot({ appLibrary: [], ...options })] })(Root);
  const app = await NestFactory.createApplicationContext(Root, { logger: false, abortOnError: false });
  return app.get(ScriptService).evaluate(source).finally(() => app.close());
}

const outcomes = await Promise.allSettled([
  attempt('6 * 7'),
  attempt('/** @WebServiceRef(wsdlLocation = "http://127.0.0.1:1/?wsdl") Hello hello */'),
  attempt('', { store: { type: 'better-sqlite3', database: 'store.sqlite' } }),
]);
console.log(JSON.stringify(outcomes.map((outcome) => (outcome.status === 'fulfilled' ? outcome.value : outcome.reason.message))));
`;

test(
  'with no optional peer, it compiles and runs, and names each one that an app asks for',
  { timeout: 300_000 },
  async () => {
    const host = mkdtempSync(join(dirname(tarball), 'bare-'));
    writeFileSync(join(host, 'package.json'), '{ "type": "module" }');
    writeFileSync(join(host, 'main.ts'), BARE_APP);
    await npm(host, ['install', '--ignore-scripts', '--no-audit', '--no-fund', tarball, '@types/node@20']);
    const tsc = [
      join(root, 'node_modules/typescript/bin/tsc'),
      ...'main.ts --module nodenext --types node --pretty false'.split(' '),
    ];
    // Only the typings of this package are ours to answer for.
    const faults = await node(host, tsc).catch(({ message }) => message);
    expect(faults.split('\n').filter((line) => /^(main\.ts|node_modules\/nestjs-fluid-script)/.test(line))).toEqual([]);
    expect(JSON.parse(await node(host, ['main.js']))).toEqual([
      42,
      expect.stringContaining('npm install soap'),
      expect.stringContaining('npm install better-sqlite3'),
    ]);
    expect(await npm(host, ['exec', '--', 'fluid-script', '--version'])).toMatch(/^\d+\.\d+\.\d+/);
  },
);
