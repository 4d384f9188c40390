import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { checkSource } from '../../../lib/cli/check/source-check.js';
import { boot, tempFolder, writeFiles } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';

const LOOP = '[1].forEach(async (n) => n);\n7';
const logged = (logs) => logs.filter(({ level }) => level === 'warn').map(({ message }) => message.split('\n')[0]);
const codes = (scripts, name) => scripts.describe(name).warnings.map(({ code }) => code);

test('a warning is described and logged once, and fails nothing', async () => {
  const { scripts, logs, appLibrary } = await boot({ app: { 'job.js': LOOP }, user: {} });
  await scripts.reload();
  await scripts.save('other', '1');
  const message = expect.stringMatching(/does not wait.*Write a for…of loop/);
  expect(scripts.describe('job').warnings).toEqual([{ code: 'ASYNC_FOR_EACH', message, line: 1, column: 5 }]);
  expect(logged(logs)).toEqual([expect.stringContaining(`${join(appLibrary, 'job.js')}:1:5 ASYNC_FOR_EACH: `)]);
  expect(scripts.problems()).toEqual([]);
  expect(await scripts.run('job')).toBe(7);
  expect((await scripts.save('other', 'function main() {}')).warnings).toMatchObject([{ code: 'MAIN_NOT_CALLED' }]);
  expect(logged(logs)).toHaveLength(2);
});

test("a helper's warning stands at each import, and is logged once", async () => {
  const app = {
    '_deep.js': 'export const a = 1;\nexport const here = () => __dirname;',
    '_near.js': "export { a } from './_deep.js';",
    'one.js': "\nimport './_near.js';\nimport './_deep.js';",
    'two.js': "import './_deep.js';",
    'quiet.js': "import './_deep.js'; // fluid-script-ignore",
  };
  const { scripts, logs } = await boot({ app });
  const message = expect.stringMatching(/^_deep.js:2:27 "__dirname"/);
  expect(scripts.describe('one').warnings).toEqual([{ code: 'COMMONJS', message, line: 2, column: 8 }]);
  expect([codes(scripts, 'two'), codes(scripts, 'quiet')]).toEqual([['COMMONJS'], []]);
  expect(logged(logs)).toEqual([expect.stringContaining('_deep.js:2:27 COMMONJS')]);
});

test('the log of a large library is bounded', async () => {
  const app = Object.fromEntries(Array.from({ length: 50 }, (_, at) => [`job${at}.js`, LOOP]));
  const lines = logged((await boot({ app })).logs);
  expect(lines).toHaveLength(21);
  expect(lines.at(-1)).toMatch(/^And 30 more warnings/);
});

test('numbered startup scripts are warned of while they would run out of order', async () => {
  const startup = '/** @Startup */';
  const app = { '1-a.js': startup, '10-c.js': startup, '3-idle.js': '1', 'v9.js': '/** @Startup(order = 1) */' };
  const { scripts } = await boot({ app: { ...app, 'v10.js': '/** @Startup(order = 2) */' }, user: {} });
  const all = () => scripts.list().flatMap(({ warnings }) => warnings.map(({ message }) => message));
  expect(all()).toEqual([]);
  await scripts.save('2-b', startup);
  expect(all()).toEqual([expect.stringContaining('"10-c" runs before "2-b"')]);
  expect(codes(scripts, '10-c')).toEqual(['STARTUP_ORDER']);
  await scripts.remove('2-b');
  expect(all()).toEqual([]);
});

test('a file whose extension has capitals is logged, also when it comes later', async () => {
  const user = { 'Report.JS': '1', '_helper.JS': '1', 'NOTES.MD': '' };
  const { scripts, logs, userLibrary } = await boot({ user });
  expect(logged(logs)).toEqual([expect.stringMatching(/Report.JS:1:1 EXTENSION_CASE: .* End it in .js./)]);
  writeFiles(userLibrary, { 'late.Ts': '1' });
  await vi.waitFor(() => expect(logged(logs)[1]).toContain('late.Ts'), 10_000);
  renameSync(join(userLibrary, 'late.Ts'), join(userLibrary, 'late.ts'));
  await scripts.reload();
  expect([scripts.list().map(({ name }) => name), scripts.problems()]).toEqual([['late'], []]);
  expect(logged(logs)).toHaveLength(2);
});

test('an event class that the app does not know is warned of', async () => {
  const { scripts } = await boot({ app: { 'hear.js': '/** @Observes OrderPlaced event */' } });
  expect(scripts.describe('hear').warnings).toMatchObject([{ code: 'EVENT_CLASS_UNKNOWN', line: 1, column: 15 }]);
});

test('REST shows them to those who may read the source, and marks them for the editor', async () => {
  const { call } = await bootHttp({ app: { 'job.js': LOOP } });
  expect((await call('admin', 'GET', 'api/scripts/job')).body.warnings).toMatchObject([{ code: 'ASYNC_FOR_EACH' }]);
  expect((await call('operator', 'GET', 'api/scripts/job')).body.warnings).toEqual([]);
  const { body } = await call('admin', 'POST', 'api/language/check', { source: LOOP });
  expect(body.diagnostics).toMatchObject([{ severity: 'warning', from: 4, to: 11 }]);
});

test.each(['job.js', '_helper.js'])('the language server marks them in %s', async (name) => {
  const root = tempFolder();
  const found = await checkSource(join(root, name), `1;\r\n${LOOP}`, root);
  expect(found).toMatchObject([{ severity: 'warning', from: 8, to: 15 }]);
});
