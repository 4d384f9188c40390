import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scanScripts } from '../../../lib/library/files/scan.js';
import { folderWith, publishConfigMap, withMode } from './folders.js';

it('lists scripts at any depth, sorted', () => {
  const paths = ['z.js', 'b/c/d.ts', 'b.mjs', 'dir.js/a.js', '_h.js', '_lib/x.js', '.git/x.js', 'node_modules/x.js'];
  const root = folderWith(Object.fromEntries(paths.map((path) => [path, ''])));
  expect(scanScripts(root)).toEqual({
    paths: ['b.mjs', 'b/c/d.ts', 'dir.js/a.js', 'z.js'],
    misnamed: [],
    problems: [],
  });
});

it('takes a missing root for an empty library', () => {
  expect(scanScripts(join(folderWith(), 'none'))).toEqual({ paths: [], misnamed: [], problems: [] });
});

it('reports a root that is a file', () => {
  const file = join(folderWith({ 'a.js': '' }), 'a.js');
  expect(scanScripts(file).problems).toMatchObject([{ file, message: expect.stringContaining('not a directory') }]);
});

it('lists each file of a ConfigMap once', () => {
  const root = folderWith();
  publishConfigMap(root, 1, { 'a.js': '', 'dir/b.js': '' });
  expect(scanScripts(root)).toEqual({ paths: ['a.js', 'dir/b.js'], misnamed: [], problems: [] });
});

it('passes over cycles and links that lead nowhere', () => {
  const root = join(folderWith({ 'beside.js': '', 'root/sub/a.js': '' }), 'root');
  const links = { 'sub/back': '..', here: '.', up: '..', 'self.js': 'self.js', 'dangling.js': 'none.js' };
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(root, path));
  expect(scanScripts(root)).toEqual({ paths: ['sub/a.js'], misnamed: [], problems: [] });
});

it('reports an unreadable folder and lists the rest', async () => {
  const root = folderWith({ 'a.js': '', 'locked/b.js': '' });
  expect(await withMode(join(root, 'locked'), 0, () => scanScripts(root))).toMatchObject({
    paths: ['a.js'],
    problems: [{ file: join(root, 'locked'), message: expect.stringContaining('read access') }],
  });
});
