import { chmodSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { deleteSource, ensureFolder, writeSource } from '../../../lib/library/files/write-source.js';
import { LibraryWriteError } from '../../../lib/common/errors.js';
import { folderWith, withMode } from './folders.js';

const textOf = (...parts: string[]): string => readFileSync(join(...parts), 'utf8');

it('creates the root and the folders on the way', async () => {
  const root = join(folderWith(), 'gone/root');
  await writeSource(root, 'x/y/a.js', 'größe');
  expect(textOf(root, 'x/y/a.js')).toBe('größe');
  expect(readdirSync(join(root, 'x/y'))).toEqual(['a.js']);
});

it.each([0o600, 0o775])('keeps the mode %i of the file that it replaces', async (mode) => {
  const root = folderWith({ 'a.js': 'old' });
  chmodSync(join(root, 'a.js'), mode);
  await writeSource(root, 'a.js', 'new');
  expect([textOf(root, 'a.js'), statSync(join(root, 'a.js')).mode & 0o777]).toEqual(['new', mode]);
});

it('writes the longest name that is allowed', async () => {
  const [root, path] = [folderWith(), `${'x'.repeat(252)}.js`];
  await writeSource(root, path, '1');
  expect(readdirSync(root)).toEqual([path]);
});

it('never shows a mixed or partial text while writers race', async () => {
  const texts = [...'abcd'].map((letter) => letter.repeat(600_000));
  const root = folderWith({ 'a.js': texts[0]! });
  const seen = new Set<string>();
  const reader = setInterval(() => seen.add(textOf(root, 'a.js')));
  await Promise.all(texts.map((text) => writeSource(root, 'a.js', text))).finally(() => clearInterval(reader));
  expect([...seen, textOf(root, 'a.js')].every((text) => texts.includes(text))).toBe(true);
  expect(readdirSync(root)).toEqual(['a.js']);
});

it('deletes a file, and accepts that one is gone', async () => {
  const root = folderWith({ 'a.js': '', 'b.js': '' });
  for (const path of ['a.js', 'a.js', 'none/a.js']) await deleteSource(root, path);
  expect(readdirSync(root)).toEqual(['b.js']);
});

it('stays inside the root, whatever the path or link', async () => {
  const parent = folderWith({ 'root/keep.js': '', 'root-outside/a.js': 'outside' });
  const [root, outside] = [join(parent, 'root'), join(parent, 'root-outside')];
  symlinkSync(outside, join(root, 'link'));
  for (const path of ['../root-outside/a.js', join(outside, 'a.js'), 'link/a.js', 'link/new/a.js', '', '.', 'a\0']) {
    await expect(writeSource(root, path, 'new'), path).rejects.toThrow(LibraryWriteError);
    await expect(deleteSource(root, path), path).rejects.toThrow(LibraryWriteError);
  }
  for (const name of ['written.js', 'deleted.js']) symlinkSync(join(outside, 'a.js'), join(root, name));
  await writeSource(root, 'written.js', 'new');
  await deleteSource(root, 'deleted.js');
  expect(readdirSync(root)).toEqual(['keep.js', 'link', 'written.js']);
  expect([textOf(root, 'written.js'), textOf(outside, 'a.js'), readdirSync(outside)]).toEqual([
    'new',
    'outside',
    ['a.js'],
  ]);
});

it('follows a linked root, and links that stay inside it', async () => {
  const parent = folderWith({ 'real/v2/a.js': 'old' });
  symlinkSync('real', join(parent, 'root'));
  symlinkSync('v2', join(parent, 'real/current'));
  await writeSource(join(parent, 'root'), 'current/a.js', 'new');
  expect(textOf(parent, 'real/v2/a.js')).toBe('new');
});

it('explains missing permissions', async () => {
  const root = folderWith({ 'a.js': 'old' });
  await withMode(root, 0o555, async () => {
    await expect(writeSource(root, 'a.js', 'new')).rejects.toThrow(/Cannot write .*a\.js: permission.*write access/);
    await expect(deleteSource(root, 'a.js')).rejects.toThrow(/Cannot delete .*write access/);
    expect(() => ensureFolder(join(root, 'sub'))).toThrow(/Cannot create the folder .*write access/);
  });
});

it('explains a folder or a file that is in the way', async () => {
  const root = folderWith({ 'dir.js/a.js': '' });
  await expect(writeSource(root, 'dir.js', '1')).rejects.toThrow('a folder has that name');
  expect(readdirSync(root)).toEqual(['dir.js']);
  expect(() => ensureFolder(join(root, 'dir.js/a.js'))).toThrow('a file stands where a folder is needed');
});

it.each([
  ['ENOSPC', 'the disk is full'],
  ['EROFS', 'read-only'],
])('leaves the old text and no temporary file after %s', async (code, message) => {
  const root = folderWith({ 'a.js': 'old' });
  const handle = await open(join(root, 'a.js'));
  await handle.close();
  const sync = vi.spyOn(Object.getPrototypeOf(handle), 'sync').mockRejectedValue(Object.assign(new Error(), { code }));
  onTestFinished(() => sync.mockRestore());
  await expect(writeSource(root, 'a.js', 'new')).rejects.toThrow(message);
  expect([readdirSync(root), textOf(root, 'a.js')]).toEqual([['a.js'], 'old']);
});
