import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { bearerTokens } from '../../../lib/index.js';
import { writeFiles } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';
import { appFolder, neovim } from './neovim.js';

const SOON = { timeout: 20_000 };
const TOKEN = 'a-token-that-stays-private';
const labels = (items) => items.map(({ label }) => label);

const service = (method) => `import { Injectable } from '@nestjs/common';

@Injectable()
export class CartService {
  /** Sums the <open> carts. */
  ${method}(): number {
    return 3;
  }
}
`;

test('types a script from the sources of its app, and follows their changes', async () => {
  const compilerOptions = { module: 'nodenext', strict: true, experimentalDecorators: true, types: [] };
  const files = {
    'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
    'src/cart.service.ts': service('total'),
    'fluid-scripts/sum.ts': '/** @Inject CartService carts */\r\n/* 🛒 */ carts.totl();\r\n',
  };
  const root = appFolder(files, ['typescript', '@nestjs/common']);
  const { lua, type, askAt, diagnostics } = await neovim(root, 'fluid-scripts/sum.ts');
  // Neovim counts bytes.
  const typo = { lnum: 1, col: 17, end_col: 21, message: expect.stringContaining('totl') };
  await expect.poll(diagnostics, SOON).toMatchObject([typo]);

  await type('/** @Inject CartService carts */\ncarts.total();');
  await expect.poll(diagnostics, SOON).toEqual([]);
  expect(labels(await askAt('completion', 0, 16))).toContain('CartService');
  expect(labels(await askAt('completion', 1, 6))).toEqual(['total']);
  expect((await askAt('hover', 0, 7)).contents.value).toContain('@Inject');
  expect((await askAt('hover', 1, 8)).contents.value).toMatch(/total\(\): number.*Sums the \\<open\\> carts/s);
  const uri = pathToFileURL(join(root, 'src/cart.service.ts')).href;
  expect(await askAt('definition', 0, 16)).toMatchObject([{ uri, range: { start: { line: 3 } } }]);

  writeFiles(root, { 'src/cart.service.ts': service('sum') });
  await expect.poll(diagnostics, SOON).toMatchObject([{ lnum: 1, message: expect.stringContaining("'total'") }]);

  await lua('vim.cmd("hide edit src/cart.service.ts") vim.lsp.buf_attach_client(0, client().id)');
  expect(await askAt('hover', 3, 16)).toBeFalsy();
  expect(await lua('return request("textDocument/codeLens", { textDocument = { uri = given[1] } })', uri)).toEqual([]);
});

test('helps without types, says so once, and exits with the editor', async () => {
  const root = appFolder({ 'fluid-scripts/a.js': '/** @Schedule("61 * * * *") */\n1;', 'more/b.js': 'const = 1;' });
  const { child, lua, type, askAt, diagnostics, messages, command } = await neovim(root, 'fluid-scripts/a.js');
  await expect.poll(diagnostics, SOON).toMatchObject([{ lnum: 0, severity: 1 }]);
  await type('/** @Sch */\nconsole.');
  expect(labels(await askAt('completion', 0, 8)).join()).toContain('Schedule');
  expect(labels(await askAt('completion', 1, 8))).toContain('warn');
  expect((await messages()).split('\n')).toEqual([expect.stringMatching(/typescript|tsconfig/i)]);
  expect(await command('run')).toEqual({ ok: false, message: expect.stringContaining('Set fluidScript.url') });

  await lua('vim.cmd("hide edit more/b.js") vim.lsp.buf_attach_client(0, client().id)');
  expect(await command('run')).toEqual({ ok: false, message: expect.stringContaining('fluidScript.libraries') });
  const settings = { fluidScript: { libraries: ['more'], url: 3 } };
  await lua('client().notify("workspace/didChangeConfiguration", given[1])', { settings });
  await expect.poll(diagnostics, SOON).toMatchObject([{ lnum: 0, col: 6 }]);
  expect(await messages()).toContain('fluidScript.url must be a text');

  const pid = await lua('return client().rpc.pid');
  const state = () => readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1][0];
  const isAlive = async () => state() !== 'Z';
  expect(await isAlive()).toBe(true);
  child.kill('SIGKILL');
  await expect.poll(() => isAlive().catch(() => false), SOON).toBe(false);
});

test('runs, dry-runs and pushes to a production app, after asking', async () => {
  const deployed = '/** @Param integer n = 1 */\nconsole.log(`got ${n}`);\nn * 2;\n';
  const authenticate = bearerTokens({ [TOKEN]: { name: 'dev', roles: ['script-admin'] } });
  const options = { profile: 'production', http: { authenticate } };
  const { url, scripts, close } = await bootHttp({ user: { 'jobs/double.js': deployed }, options });
  const root = appFolder({ 'fluid-scripts/jobs/double.js': deployed.replaceAll('\n', '\r\n') });
  const env = { FLUID_SCRIPT_URL: url, FLUID_SCRIPT_TOKEN: TOKEN };
  const { lua, type, messages, command, log } = await neovim(root, 'fluid-scripts/jobs/double.js', env);
  const params = await lua('return request("fluidScript/params", { uri = vim.uri_from_bufnr(0) })');
  expect(params).toMatchObject([{ name: 'n', type: 'integer', default: 1 }]);

  expect(await command('run', { choice: 2 })).toEqual({ ok: false, message: 'Nothing was run.' });
  expect(await lua('return questions')).toEqual([expect.stringContaining('is a production app. Run jobs.double?')]);
  await lua('choice = 1 run_lens(1)');
  await expect.poll(messages, SOON).toMatch(/by name.* got 1$.*^2$.*of jobs\.double: succeeded/ms);
  await lua('run_lens(3)');
  await expect.poll(messages, SOON).toContain(': unchanged.');

  await type(deployed.replace('* 2', '* 3'));
  const { run } = await command('dryRun', { choice: 1, params: { n: 5 } });
  expect(run).toMatchObject({ status: 'succeeded', dryRun: true, result: 15 });
  expect(run.logs[0].message).toBe('got 5');
  expect(await scripts.run('jobs.double')).toBe(2);
  expect(await command('push', { choice: 1 })).toMatchObject({ ok: true, message: expect.stringContaining('updated') });
  expect(await scripts.run('jobs.double')).toBe(3);

  await type('throw new Error("no stock");');
  expect(await command('run', { choice: 1 })).toMatchObject({
    ok: false,
    message: expect.stringContaining('no stock'),
  });
  await close();
  expect(await command('run')).toEqual({ ok: false, message: expect.stringContaining('Is the app running?') });
  expect((await messages()) + log()).not.toContain(TOKEN);
});

test("keeps the environment's token from an app that only the settings name", async () => {
  const [own, other] = [await bootHttp(), await bootHttp()];
  const root = appFolder({ 'fluid-scripts/fee.js': '2;' });
  const env = { FLUID_SCRIPT_URL: own.url, FLUID_SCRIPT_TOKEN: 'admin' };
  const { lua, command } = await neovim(root, 'fluid-scripts/fee.js', env);
  expect(await command('run')).toMatchObject({ ok: true });
  await lua(
    `client().notify('workspace/didChangeConfiguration', { settings = { fluidScript = { url = given[1] } } })`,
    other.url,
  );
  expect(await command('run')).toEqual({ ok: false, message: expect.stringContaining('Give a valid token') });
});

test("asks before it overwrites someone else's text, and cancels a run", async () => {
  const { url, scripts, call } = await bootHttp({ user: { 'fee.js': '1;' } });
  const root = appFolder({ 'fluid-scripts/fee.js': '2;' });
  const env = { FLUID_SCRIPT_URL: url, FLUID_SCRIPT_TOKEN: 'admin' };
  const { lua, type, messages, command } = await neovim(root, 'fluid-scripts/fee.js', env);
  expect(await command('push')).toEqual({ ok: false, message: expect.stringContaining('have not pulled') });
  expect(await scripts.run('fee')).toBe(1);
  expect(await command('push', { choice: 1 })).toMatchObject({ ok: true });
  expect(await scripts.run('fee')).toBe(2);

  await type('console.log("waiting");\nawait new Promise(() => {});');
  const id = await lua(`local run = { command = 'fluidScript.run', arguments = { vim.uri_from_bufnr(0) } }
    return select(2, client().request('workspace/executeCommand', run, function() end, vim.api.nvim_get_current_buf()))`);
  await expect.poll(messages, SOON).toMatch(/ waiting$/);
  await lua('client().cancel_request(given[1])', id);
  await expect.poll(messages, SOON).toContain(': cancelled');
  expect((await call('admin', 'GET', 'api/runs?status=cancelled')).body.items).toHaveLength(1);
});
