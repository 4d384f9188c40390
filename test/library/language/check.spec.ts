import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { bootShop } from './support.js';

const underlined = (source, { diagnostics }) => diagnostics.map(({ from, to }) => source.slice(from, to));

describe('checking text', () => {
  it('underlines the loader’s problems, and gives the parameters even so', async () => {
    const { check } = await bootShop({ user: { '_broken.js': 'export const a = ;' } });
    const source =
      '\uFEFF/**\r\n * @Param(secret = true) string key = "hunter2"\r\n * @Timout("1s")\r\n * @Inject CartServce c\r\n */';
    const checked = await check(source);
    expect(underlined(source, checked)).toEqual(['@Timout', 'CartServce']);
    expect(checked.diagnostics[1]).toMatchObject({
      severity: 'error',
      message: expect.stringMatching(/Did you mean.*CartService/),
    });
    expect(checked.params).toEqual([{ name: 'key', type: 'string', array: false, optional: true, secret: true }]);
    expect(underlined('f(1,\n', await check('f(1,\n'))).toEqual([',']);
    const importer = "import { a } from './_broken.js'; a;";
    const imported = await check(importer);
    expect(underlined(importer, imported)).toEqual(['_broken']);
    expect(imported.diagnostics[0].message).toMatch(/^_broken\.js:1:18 /);
  });

  it('sees a named text as its save would, and runs, loads, writes and audits nothing', async () => {
    const user = { 'node_modules/noisy/index.js': 'require("fs").writeFileSync(__dirname + "/ran", "")' };
    const { check, call, userLibrary } = await bootShop({ app: { 'fixed.js': '1' }, user });
    const messages = async (...args: [string, string?, string?]) =>
      (await check(...args)).diagnostics.map(({ message }) => message);
    expect(await messages('2', 'fixed')).toEqual([expect.stringContaining('@Overridable')]);
    expect(await messages('2', 'fixed', 'only-eval')).toEqual([]);
    expect(await messages('/** @Name("other") */', 'mine')).toEqual([expect.stringContaining('saved as "mine"')]);
    expect(await messages('(', '../up')).toEqual([expect.stringContaining('slash'), expect.any(String)]);
    for (const name of ['mine', undefined])
      expect(await messages('import "noisy"; globalThis.wasChecked = true;', name)).toEqual([]);

    expect(globalThis).not.toHaveProperty('wasChecked');
    expect(existsSync(join(userLibrary, 'node_modules/noisy/ran'))).toBe(false);
    expect(readdirSync(userLibrary)).toEqual(['node_modules']);
    expect((await call('admin', 'GET', 'api/audit')).body.items).toEqual([]);
  });

  it('gives up on text that would hold up the app, and refuses bad requests', async () => {
    const { check, call } = await bootShop({ options: { limits: { sourceBytes: 200_000 } } });
    for (const source of ['1;'.repeat(60_000), `/** @Param(pattern = "(a+)+") string s = "${'a'.repeat(60)}!" */`])
      expect((await check(source)).diagnostics).toMatchObject([{ severity: 'info' }]);
    const status = async (body) => (await call('admin', 'POST', 'api/language/complete', body)).status;
    for (const body of [
      {},
      { source: 1 },
      { source: '', offset: 1 },
      { source: '', offset: -1 },
      { source: '', at: 0 },
    ])
      expect(await status(body), JSON.stringify(body)).toBe(400);
    expect(await status({ source: ' '.repeat(200_001) })).toBe(413);
  });
});
