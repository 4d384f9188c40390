import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { failureOf, messages, script } from '../../module/support.js';
import { boot, tempFolder, writeFiles } from '../../support/app.js';

describe('at boot', () => {
  it('loads scripts only, from every folder', async () => {
    const skipped = ['_a.js', '_lib/a.js', '.a.js', 'node_modules/a.js', 'a.d.ts', 'a.spec.ts', '~a.js', 'a.txt'];
    const first = tempFolder({
      'a.mjs': '1',
      'x/y/b.mts': '2',
      ...Object.fromEntries(skipped.map((path) => [path, '('])),
    });
    const { scripts } = await boot({ options: { appLibrary: [first, tempFolder({ 'c.ts': '3' })] } });
    expect(scripts.list().map(({ name }) => name)).toEqual(['a', 'c', 'x.y.b']);
  });

  it('lists every problem of the application library at once', async () => {
    const app = {
      'a.js': script(['@Startpu', '@Inject Missing missing']),
      'b.js': '\n1 +* 2',
      'c.js': script('@Name("twin")'),
      'd.js': script('@Name("Twin")'),
      'e.js': script(['@Startup', '@Param number days']),
      'f.js': script('@Param number days', 'const days = 1;'),
      'g.js': Buffer.from('"caf\xe9"', 'latin1'),
    };
    const error = await failureOf(boot({ app }));
    expect(error.code).toBe('SCRIPT_LOAD_FAILED');
    const places = error.problems.map(({ file, line }) => `${basename(file)}:${line}`);
    expect(places).toEqual(['a.js:2', 'a.js:3', 'b.js:2', 'd.js:2', 'e.js:3', 'f.js:4', 'g.js:1']);
    for (const place of places) expect(error.message).toContain(place);
  });

  it('reports a problem of the user library once, and goes on', async () => {
    const { scripts, logs, userLibrary } = await boot({ user: { 'bad.js': '1 +* 2', 'good.js': '1' } });
    await scripts.reload();
    expect(scripts.problems()).toMatchObject([{ file: join(userLibrary, 'bad.js'), line: 1, column: 4 }]);
    expect(messages(logs, 'error')).toEqual([expect.stringContaining('it is left out')]);
    expect(await scripts.run('good')).toBe(1);
  });

  it('creates the user library, and survives where it cannot', async () => {
    const folder = tempFolder({ file: '' });
    await boot({ options: { userLibrary: join(folder, 'a/b') } });
    expect(existsSync(join(folder, 'a/b'))).toBe(true);
    const { scripts, logs } = await boot({ options: { userLibrary: join(folder, 'file/b') } });
    expect(messages(logs, 'error')[0]).toContain('Cannot create');
    await expect(scripts.save('a', '1')).rejects.toMatchObject({ code: 'LIBRARY_WRITE_FAILED' });
  });

  it('reads every encoding and line end alike', async () => {
    const text = script('@Description("café")', '`é\n`');
    const marked = `\uFEFF${text.replaceAll('\n', '\r\n')}`;
    const app = { 'a.js': marked, 'b.js': Buffer.from(marked, 'utf16le'), 'c.js': text.replaceAll('\n', '\r') };
    const { scripts } = await boot({ app });
    for (const name of 'abc')
      expect([scripts.describe(name).description, await scripts.run(name)]).toEqual(['café', 'é\n']);
  });
});

describe('the limit on source size', () => {
  it('is 1 MiB', async () => {
    const sized = (bytes) => '1 //'.padEnd(bytes, 'x');
    const { scripts } = await boot({ user: { 'fits.js': sized(2 ** 20), 'large.js': sized(2 ** 20 + 1) } });
    expect(await scripts.run('fits')).toBe(1);
    expect(scripts.problems()).toMatchObject([{ message: expect.stringContaining('limits.sourceBytes') }]);
  });

  it('counts bytes, in helpers, saves and evaluations too', async () => {
    const text = `"${'é'.repeat(20)}"`;
    const { scripts } = await boot({ user: { '_big.js': text }, options: { limits: { sourceBytes: 30 } } });
    await expect(scripts.save('a', text)).rejects.toThrow('42 bytes');
    await expect(scripts.evaluate(text)).rejects.toThrow('42 bytes');
    await expect(scripts.evaluate('import "./_big.js"')).rejects.toThrow('42 bytes');
  });
});

describe('helpers', () => {
  it('are imported in every style', async () => {
    const app = {
      '_lib/index.ts': 'import data from "../rates.json"; export const rate: number = data.rate;',
      '_twice.ts': 'export default (n: number) => n * 2;',
      'rates.json': '{ "rate": 4 }',
      'x/a.js': script('@import { rate } from "../_lib"', 'import twice from "../_twice.js";\ntwice(rate)'),
    };
    expect(await (await boot({ app })).scripts.run('x.a')).toBe(8);
  });

  it.each([
    ['import "../outside.js"', {}, 'leaves the library'],
    ['import "./b.js"', { 'b.js': '1' }, 'is a script'],
    ['import "./_none"', {}, 'is not a file of the library'],
    ['import { rat } from "./_h"', { '_h.js': 'export const rate = 1;' }, 'has no export "rat"'],
    ['import "./_h"', { '_h.js': 'import "./_i"', '_i.js': 'import "./_h"' }, 'imports this file in turn'],
    ['import "./_h"', { '_h.js': script('@Startup') }, 'A helper cannot have a header'],
    ['import data from "./d.json"', { 'd.json': '{,}' }, 'not valid JSON'],
  ])('refuse %s with %j', async (source, files, message) => {
    const { scripts } = await boot({ user: { 'a.js': source, ...files } });
    expect(scripts.problems()).toMatchObject([{ message: expect.stringContaining(message) }]);
  });

  it('are one problem when broken, and leave their importers running', async () => {
    const importer = 'import n from "./_h"; n';
    const { scripts, userLibrary } = await boot({
      user: { 'a.js': importer, 'b.js': importer, '_h.js': 'export default 1' },
    });
    writeFiles(userLibrary, { '_h.js': 'export default (' });
    await scripts.reload();
    expect(scripts.problems()).toMatchObject([{ file: join(userLibrary, '_h.js') }]);
    expect([await scripts.run('a'), await scripts.run('b')]).toEqual([1, 1]);
  });
});
