import { spawnSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { node } from './commands.js';
import { command, folderFor, install, readJson, root, tarball } from './host.js';

// An app with no optional peer installed.
const host = folderFor('bare');

beforeAll(async () => {
  cpSync(join(import.meta.dirname, 'bare'), host, { recursive: true });
  writeFileSync(join(host, 'package.json'), '{ "type": "module" }');
  await install(host, ['--ignore-scripts', tarball, '@types/node@20']);
});

test('it compiles with skipLibCheck off, runs, and names each peer that the app asks for', async () => {
  const flags = '--strict --module nodenext --types node --skipLibCheck false'.split(' ');
  await node(host, [join(root, 'node_modules/typescript/bin/tsc'), 'main.ts', ...flags]);
  expect(JSON.parse(await node(host, ['main.js']))).toEqual([
    42,
    expect.stringContaining('npm install soap'),
    expect.stringContaining('npm install better-sqlite3'),
    expect.stringContaining('npm install --save-dev @nestjs/testing'),
  ]);
});

test('the command runs, and checks all but types', async () => {
  expect(await command(host, ['--version'])).toContain(readJson(root, 'package.json').version);
  const { status, stdout, stderr } = spawnSync('node_modules/.bin/fluid-script', ['check'], {
    cwd: host,
    encoding: 'utf8',
  });
  expect(stdout).toContain('Checked 1 script: 0 errors');
  expect(stderr).toContain('npm install --save-dev typescript');
  expect(status).toBe(0);
});
