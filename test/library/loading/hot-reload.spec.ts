import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { eventually, messages } from '../../module/support.js';
import { boot, tempFolder, writeFiles } from '../../support/app.js';

const gives = (scripts, name, value) => eventually(async () => expect(await scripts.run(name)).toBe(value));
const loadsOf = (logs, name) => messages(logs, 'log').filter((line) => line.startsWith(`Loaded ${name} `));

/** Returns once the watcher has reported a file that is written now. */
async function watcherCatchesUp({ scripts, userLibrary }) {
  writeFiles(userLibrary, { 'marker.js': '"seen"' });
  await gives(scripts, 'marker', 'seen');
}

it('keeps the last good version through a broken edit', async () => {
  const { scripts, userLibrary, logs } = await boot({ user: { 'a.js': '1' } });
  writeFiles(userLibrary, { 'a.js': '1 +' });
  await eventually(() => expect(scripts.problems()).toHaveLength(1));
  expect(await scripts.run('a')).toBe(1);
  expect(messages(logs, 'error')).toEqual([expect.stringContaining('last good version stays in use')]);
  writeFiles(userLibrary, { 'a.js': '2' });
  await gives(scripts, 'a', 2);
  expect(scripts.problems()).toEqual([]);
});

it('reloads the importers of a helper, and no other script', async () => {
  const { scripts, userLibrary, logs } = await boot({
    user: {
      'a.js': 'import n from "./_outer"; n',
      'late.js': 'import n from "./_late"; n',
      'other.js': 'import n from "./_other"; n',
      '_outer.js': 'import n from "./_inner"; export default n * 10;',
      '_inner.js': 'export default 1',
      '_other.js': 'export default 1',
    },
  });
  writeFiles(userLibrary, { '_inner.js': 'export default 2', '_late.ts': 'export default 3' });
  await gives(scripts, 'a', 20);
  await gives(scripts, 'late', 3);
  expect(loadsOf(logs, 'other')).toEqual([]);
});

it('watches the application library only under `watch`', async () => {
  const appLibrary = tempFolder({ 'a.js': '1' });
  const watching = await boot({ options: { appLibrary, watch: true } });
  const still = await boot({ options: { appLibrary }, user: {} });
  writeFiles(appLibrary, { 'a.js': '2' });
  await gives(watching.scripts, 'a', 2);
  await watcherCatchesUp(still);
  expect(await still.scripts.run('a')).toBe(1);
});

it('loads only the final text of a file that is truncated and then written', async () => {
  const booted = await boot({ user: { 'a.js': '1' } });
  const { scripts, userLibrary, logs } = booted;
  writeFiles(userLibrary, { 'a.js': '' });
  await new Promise((resolve) => setTimeout(resolve, 300));
  writeFiles(userLibrary, { 'a.js': '2' });
  await gives(scripts, 'a', 2);
  await watcherCatchesUp(booted);
  expect(loadsOf(logs, 'a')).toHaveLength(1);
});

it('loads a file once when it is renamed into place, or saved', async () => {
  const booted = await boot({ user: { 'a.js': '1' } });
  const { scripts, userLibrary, logs } = booted;
  writeFiles(userLibrary, { 'a.js.tmp': '2', '~a.js': '3' });
  renameSync(join(userLibrary, 'a.js.tmp'), join(userLibrary, 'a.js'));
  await scripts.save('b', '1');
  await gives(scripts, 'a', 2);
  await watcherCatchesUp(booted);
  expect([loadsOf(logs, 'a').length, loadsOf(logs, 'b').length]).toEqual([1, 1]);
  expect(scripts.list().map(({ name }) => name)).toEqual(['a', 'b', 'marker']);
});

it("follows Kubernetes' swap of the ..data link", async () => {
  const userLibrary = tempFolder({ '..v1/a.js': '1', '..v2/a.js': '2' });
  symlinkSync('..v1', join(userLibrary, '..data'));
  symlinkSync('..data/a.js', join(userLibrary, 'a.js'));
  const { scripts, logs } = await boot({ options: { userLibrary } });
  symlinkSync('..v2', join(userLibrary, '..data_tmp'));
  renameSync(join(userLibrary, '..data_tmp'), join(userLibrary, '..data'));
  rmSync(join(userLibrary, '..v1'), { recursive: true });
  await gives(scripts, 'a', 2);
  expect([scripts.list().length, loadsOf(logs, 'a').length]).toEqual([1, 1]);
});

it('drops the scripts of a deleted library, and notices its return', async () => {
  const { scripts, userLibrary } = await boot({ user: { 'x/a.js': '1' } });
  rmSync(userLibrary, { recursive: true });
  await eventually(() => expect(scripts.list()).toEqual([]));
  writeFiles(userLibrary, { 'x/a.js': '2' });
  await gives(scripts, 'x.a', 2);
});
