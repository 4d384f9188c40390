import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder, writeFiles } from '../../support/app.js';
import { newCluster, SOON } from './support.js';

const resultOf = ({ scripts }, name) => scripts.run(name).catch(({ code }) => code);

test('saves, edits on disk, helpers, switches and deletes reach every replica, each as one revision', async () => {
  const { replica } = await newCluster('redis');
  const [a, b] = [await replica({ user: {} }), await replica({ user: {} })];
  await a.scripts.save('rate', '1');
  await expect.poll(() => resultOf(b, 'rate'), SOON).toBe(1);
  writeFiles(b.userLibrary, { '_n.js': 'export const n = 2;', 'rate.js': "import { n } from './_n.js'; n" });
  await expect.poll(() => resultOf(a, 'rate'), SOON).toBe(2);
  expect(await resultOf(await replica({ user: {} }), 'rate')).toBe(2);

  await b.scripts.disable('rate');
  await expect.poll(() => resultOf(a, 'rate'), SOON).toBe('SCRIPT_DISABLED');
  await a.scripts.remove('rate');
  await expect.poll(() => existsSync(join(b.userLibrary, 'rate.js')), SOON).toBe(false);
  const { items } = (await b.call('admin', 'GET', 'api/scripts/rate/revisions')).body;
  expect(items.map(({ author }) => author)).toEqual(['system', null, 'system']);
});

test('of two saves on one revision, one wins and the other is told', async () => {
  const { replica } = await newCluster('redis');
  const both = [await replica({ user: {} }), await replica({ user: {} })];
  const { etag } = (await both[0]!.call('admin', 'PUT', 'api/scripts/rate', { source: '0' })).headers;
  const answers = await Promise.all(
    both.map(({ call }, n) => call('admin', 'PUT', 'api/scripts/rate', { source: `${n + 1}` }, { 'if-match': etag })),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 412]);
  const winner = answers.findIndex(({ status }) => status === 200) + 1;
  for (const one of both) await expect.poll(() => resultOf(one, 'rate'), SOON).toBe(winner);
});

test('a replica that was down catches up, keeps a conflicting edit aside, and refills a lost folder', async () => {
  const { replica } = await newCluster('redis');
  const options = { userLibrary: tempFolder({ 'kept.js': '1', 'gone.js': '1', 'both.js': '1' }) };
  await (await replica({ options })).close();
  const up = await replica({ user: {} });
  await up.scripts.save('kept', '2');
  await up.scripts.save('both', '2');
  await up.scripts.remove('gone');
  writeFiles(options.userLibrary, { 'both.js': '"mine"', 'added.js': '3' });

  const back = await replica({ options });
  expect(await Promise.all(['kept', 'gone', 'both'].map((name) => resultOf(back, name)))).toEqual([
    2,
    'SCRIPT_NOT_FOUND',
    2,
  ]);
  const copies = readdirSync(options.userLibrary).filter((name) => name.includes('.conflict-'));
  expect(copies.map((name) => readFileSync(join(options.userLibrary, name), 'utf8'))).toEqual(['"mine"']);
  await expect.poll(() => resultOf(up, 'added'), SOON).toBe(3);

  rmSync(options.userLibrary, { recursive: true });
  await expect.poll(() => existsSync(join(options.userLibrary, 'kept.js')), SOON).toBe(true);
  expect(await resultOf(up, 'kept')).toBe(2);
});
