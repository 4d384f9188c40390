import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createHook } from 'node:async_hooks';
import { expect, it, onTestFinished, vi } from 'vitest';
import { readSource } from '../../../lib/common/files/read-source.js';
import { watchFolder } from '../../../lib/library/files/watch-folder.js';
import { writeSource } from '../../../lib/library/files/write-source.js';
import { folderWith, publishConfigMap, put } from './folders.js';

const until = (check: () => unknown): Promise<unknown> => vi.waitFor(check, { timeout: 15_000, interval: 20 });

/** Records each report as `path=text`, with the text that a loader would read at that moment. */
async function watching(root: string) {
  const reports: string[] = [];
  const errors: Error[] = [];
  const describe = (path: string): string =>
    `${path}=${(readSource(join(root, path), 1000) as { text?: string } | undefined)?.text ?? 'gone'}`;
  const watch = await watchFolder(root, {
    onChange: (changed) => reports.push(...(changed === 'everything' ? [changed] : changed.map(describe))),
    onError: (error) => errors.push(error),
  });
  onTestFinished(async () => {
    await watch.close();
    expect(errors).toEqual([]);
  });
  /** Waits for these reports, and takes all that have come. */
  async function take(...expected: string[]): Promise<string[]> {
    await until(() => expect(reports).toEqual(expect.arrayContaining(expected)));
    return reports.splice(0).toSorted();
  }
  /** A later change serves as a marker: whatever was going to be reported before it has been. */
  async function takeAll(): Promise<string[]> {
    put(root, { 'marker.js': '1' });
    return (await take('marker.js=1')).filter((report) => report !== 'marker.js=1');
  }
  return { watch, reports, take, takeAll };
}

it('reports added, changed and removed scripts and helpers, and nothing else', async () => {
  const root = folderWith({ 'same.js': '1', 'a.js': '1', 'b.js': '1', 'node_modules/x.js': '1' });
  const { take, takeAll } = await watching(root);
  put(root, { 'a.js': '22', '_x.ts': '3', '_lib/deep/x.js': '4', 'rates.json': '5' });
  put(root, { 'a.js~': '1', '.#a.js': '1', '.git/x.js': '1', 'node_modules/x.js': '2', 'notes.md': '1' });
  rmSync(join(root, 'b.js'));
  const expected = ['_lib/deep/x.js=4', '_x.ts=3', 'a.js=22', 'b.js=gone', 'rates.json=5'];
  expect(await take(...expected)).toEqual(expected);
  expect(await takeAll()).toEqual([]);
});

it.each<[string, (root: string) => unknown]>([
  [
    'truncate and then write',
    async (root) => {
      put(root, { 'a.js': '' });
      await sleep(300);
      put(root, { 'a.js': 'final' });
    },
  ],
  ['a rename over the file', (root) => writeSource(root, 'a.js', 'final')],
  [
    'a rename to a backup and then a new file',
    (root) => {
      renameSync(join(root, 'a.js'), join(root, 'a.js~'));
      put(root, { 'a.js': 'final' });
    },
  ],
])('reports %s once, with the final text', async (_, edit) => {
  const root = folderWith({ 'a.js': 'old' });
  const { take, takeAll } = await watching(root);
  await edit(root);
  expect([...(await take('a.js=final')), ...(await takeAll())]).toEqual(['a.js=final']);
});

it('calls a file settling from the moment it changes until it is reported', async () => {
  const root = folderWith({ 'a.js': 'old', 'b.js': 'old' });
  const { watch, take } = await watching(root);
  put(root, { 'a.js': 'newer' });
  expect(['a.js', 'b.js', 'none.js'].map((path) => watch.isSettling(path))).toEqual([true, false, false]);
  await take('a.js=newer');
  expect(watch.isSettling('a.js')).toBe(false);
});

it('follows one ConfigMap update after another', async () => {
  const root = folderWith();
  publishConfigMap(root, 1, { 'a.js': '1', 'dir/b.js': '1' });
  const { take } = await watching(root);
  for (const version of [2, 3, 4]) {
    publishConfigMap(root, version, { 'a.js': `${version}`, 'dir/b.js': `${version}` });
    const expected = [`a.js=${version}`, `dir/b.js=${version}`, 'everything'];
    expect(await take(...expected)).toEqual(expected);
  }
});

it.each([
  ['root', ''],
  ['subfolder', 'sub'],
])('goes on after the %s is deleted and made again', async (_, folder) => {
  const root = folderWith({ 'sub/a.js': '1' });
  const { take } = await watching(root);
  rmSync(join(root, folder), { recursive: true });
  expect(await take('everything', 'sub/a.js=gone')).toEqual(['everything', 'sub/a.js=gone']);
  put(root, { 'sub/a.js': '2' });
  await take('sub/a.js=2');
  rmSync(join(root, folder), { recursive: true });
  put(root, { 'sub/a.js': '33' });
  await take('sub/a.js=33');
  put(root, { 'sub/a.js': '4' });
  await take('sub/a.js=4');
});

it('waits for a root that does not exist yet', async () => {
  const root = join(folderWith(), 'later/root');
  const { take } = await watching(root);
  put(root, { 'a.js': '1' });
  expect(await take('a.js=1', 'everything')).toEqual(['a.js=1', 'everything']);
});

it('sees changes behind links, which raise no event, and survives cycles', async () => {
  const [root, elsewhere] = [folderWith(), folderWith({ 'a.js': '1', 'dir/b.js': '1' })];
  for (const name of ['a.js', 'dir', 'dangling']) symlinkSync(join(elsewhere, name), join(root, name));
  symlinkSync('.', join(root, 'cycle'));
  const { take } = await watching(root);
  put(elsewhere, { 'a.js': '22', 'dir/b.js': '22' });
  expect(await take('a.js=22', 'dir/b.js=22')).toEqual(['a.js=22', 'dir/b.js=22']);
});

it('follows a root that is a link when it is pointed elsewhere', async () => {
  const parent = folderWith({ 'v1/a.js': '1', 'v2/a.js': '2' });
  symlinkSync('v1', join(parent, 'current'));
  const { take } = await watching(join(parent, 'current'));
  symlinkSync('v2', join(parent, 'next'));
  renameSync(join(parent, 'next'), join(parent, 'current'));
  expect(await take('a.js=2', 'everything')).toEqual(['a.js=2', 'everything']);
});

it('keeps two watches of one folder apart, and is silent once closed', async () => {
  const root = folderWith();
  const [closed, open] = [await watching(root), await watching(root)];
  put(root, { 'a.js': '1' });
  expect(closed.watch.isSettling('a.js')).toBe(true);
  await closed.watch.close();
  await open.take('a.js=1');
  expect([closed.reports, closed.watch.isSettling('a.js')]).toEqual([[], false]);
});

it('survives handlers that throw or reject', async () => {
  const root = folderWith();
  const onChange = vi.fn().mockRejectedValueOnce(new Error('rejected')).mockImplementation(JSON.parse);
  const onError = vi.fn((error: Error) => {
    throw error;
  });
  const watch = await watchFolder(root, { onChange, onError });
  onTestFinished(() => watch.close());
  for (const count of [1, 2]) {
    put(root, { [`${count}.js`]: '1' });
    await until(() => expect(onError).toHaveBeenCalledTimes(count));
  }
  expect(onError.mock.calls.map(([error]) => error.name)).toEqual(['Error', 'SyntaxError']);
});

it('does not hold the process, and leaves no watch or timer after close', async () => {
  const root = folderWith({ 'sub/a.js': '1' });
  const alive = new Map<number, { hasRef(): boolean }>();
  const hook = createHook({
    init(id, type, _trigger, resource) {
      if (!['FSEVENTWRAP', 'Timeout'].includes(type)) return;
      if (/lib[/\\]library/.test(new Error().stack!)) alive.set(id, resource as { hasRef(): boolean });
    },
    destroy: (id) => void alive.delete(id),
  }).enable();
  onTestFinished(() => void hook.disable());
  const { watch, take } = await watching(root);
  rmSync(join(root, 'sub'), { recursive: true });
  await take('everything');
  expect(alive.size).toBeGreaterThan(0);
  await until(() => expect([...alive.values()].filter((handle) => handle.hasRef())).toEqual([]));
  mkdirSync(join(root, 'new'));
  put(root, { 'b.js': '' });
  expect(watch.isSettling('b.js')).toBe(true);
  await watch.close();
  await until(() => expect(alive.size).toBe(0));
});
