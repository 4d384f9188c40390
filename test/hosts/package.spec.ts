import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { npm } from './commands.js';
import { root, tarball } from './host.js';

const tar = (flags, ...members) => execFileSync('tar', [flags, tarball, ...members], { encoding: 'utf8' });
const tool = (...args) => npm(root, ['exec', '--no', '--', ...args]);

test('publint and arethetypeswrong find nothing', async () => {
  expect(await tool('publint', 'run', tarball, '--strict', '--level', 'warning')).toContain('All good');
  expect(await tool('attw', tarball, '--entrypoints', '.', 'testing')).toContain('No problems found');
});

test('the package holds only what users need', () => {
  const files = tar('-tzf').trim().split('\n');
  const needed =
    /^package\/(dist\/(esm|cjs)\/.*\.(js|d\.ts|json)|dist\/NOTICES\.txt|schema\/.*\.json|LICENSE|README\.md|package\.json)$/;
  const unreached = /console\/ui|\.spec\.|cjs\/cli\/(?!schematics\/).*\.js|esm\/cli\/schematics|\/cli\/.*\.d\.ts/;
  expect(files.filter((file) => !needed.test(file) || unreached.test(file))).toEqual([]);
});

test("the licences of the console's libraries ship with it", () => {
  const notices = tar('-xzOf', 'package/dist/NOTICES.txt').split(/\n-{80}\n\n/);
  expect(notices.map((notice) => notice.split('\n')[0])).toEqual(
    expect.arrayContaining(['preact', '@codemirror/view', 'lucide-preact', 'cronstrue']),
  );
  expect(notices.filter((notice) => !/copyright/i.test(notice))).toEqual([]);
});

test('the lock file names no registry', () => {
  expect(readFileSync(join(root, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
