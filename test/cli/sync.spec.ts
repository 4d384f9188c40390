import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder, writeFiles } from '../support/app.js';
import { bootHttp } from '../support/http.js';
import { cli } from './cli.js';

async function setUp(settings, files = {}) {
  const booted = await bootHttp({ user: {}, ...settings });
  const cwd = tempFolder(files);
  async function sync(...args) {
    const { code, out } = await cli([...args, '--json'], { url: booted.url, cwd });
    return [code, ...JSON.parse(out).items.map(({ result }) => result)];
  }
  return { ...booted, cwd, sync, read: (path) => readFileSync(join(cwd, path), 'utf8') };
}

test('edits travel both ways, and neither side is overwritten without --force', async () => {
  const { scripts, cwd, sync, read } = await setUp({ user: { 'reports/daily.js': '1' } });
  const edit = (text) => writeFiles(cwd, { 'reports/daily.js': text });

  expect(await sync('pull', '.', '--dry-run')).toEqual([0, 'would create']);
  expect(readdirSync(cwd)).toEqual([]);
  expect(await sync('pull', '.')).toEqual([0, 'created']);
  edit('2');
  expect(await sync('pull', '.')).toEqual([0, 'skipped']);
  expect(await sync('push', 'reports/daily.js')).toEqual([0, 'updated']);
  expect(await scripts.run('reports.daily')).toBe(2);

  await scripts.save('reports.daily', '3');
  expect(await sync('push', '.')).toEqual([0, 'skipped']);
  expect(await sync('pull', '.')).toEqual([0, 'updated']);

  await scripts.save('reports.daily', '4');
  edit('5');
  expect(await sync('push', '.')).toEqual([5, 'conflict']);
  expect(await sync('pull', '.')).toEqual([5, 'conflict']);
  expect([await scripts.run('reports.daily'), read('reports/daily.js')]).toEqual([4, '5']);
  expect(await sync('push', '.', '--force')).toEqual([0, 'updated']);

  await scripts.remove('reports.daily');
  expect(await sync('push', '.')).toEqual([5, 'conflict']);
});

test('a first push creates and overrides, and reports what it could not save', async () => {
  const { url, scripts, cwd, sync } = await setUp(
    { app: { 'rule.js': '/** @Overridable */ 1' }, user: { 'taken.js': '1' } },
    { 'a.js': '/** @Name("rule") */ 2', 'broken.js': 'let = ;', 'new.js': '6 * 7', 'taken.js': '2' },
  );

  expect((await cli(['push', 'new.js', '--dry-run'], { url, cwd })).out).toMatch(/6 \* 7[^]*new +would create/);
  expect(await sync('push', '.')).toEqual([2, 'created', 'failed', 'created', 'conflict']);
  expect(await Promise.all(['rule', 'new', 'taken'].map((name) => scripts.run(name)))).toEqual([2, 42, 1]);
  expect(await sync('pull', '.', 'rule')).toEqual([0, 'unchanged']);
});

test('a push that waits for approval is not success, and can be built on once approved', async () => {
  const { call, cwd, sync } = await setUp({ options: { http: { approveSource: true } } }, { 'a.js': '1' });
  expect(await sync('push', '.', '--reason', 'New')).toEqual([3, 'pending-approval']);

  const [{ id }] = (await call('admin', 'GET', 'api/runs')).body.items;
  expect((await call('admin2', 'POST', `api/runs/${id}/approve`)).body.status).toBe('succeeded');
  writeFiles(cwd, { 'a.js': '2' });
  expect(await sync('push', '.')).toEqual([3, 'pending-approval']);
});
