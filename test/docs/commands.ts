import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, vi } from 'vitest';
import { project } from '../cli/check/project.js';
import { dataFolder, patience, startShop } from '../sample-app/shop.js';
import { tempFolder, writeFiles } from '../support/app.js';
import { bootHttp } from '../support/http.js';
import { block, checkout, example } from './pages.js';
import { bootModules, runAsHost, service, setEnv, shell, shownValue, workIn } from './support.js';

/** The shop, and a terminal in a stand-in for the checkout into which its `export` lines have been pasted. */
async function openShop() {
  const data = dataFolder();
  const shop = await startShop({ data });
  await vi.waitUntil(() => shop.log().includes('Ctrl-C stops the shop'));
  const env = Object.fromEntries([...shop.log().matchAll(/export (\w+)=(\S+)/g)].map((match) => match.slice(1)));
  const cwd = tempFolder();
  mkdirSync(join(cwd, 'sample-app'));
  symlinkSync(data, join(cwd, 'sample-app/data'));
  symlinkSync(join(checkout, 'sample-app/examples'), join(cwd, 'sample-app/examples'));
  return { shop, env, type: (code, more?) => shell(code, { origin: shop.url, cwd, env, ...more }) };
}

example(
  [
    'sample-shop > Change a price while it runs > sh',
    'sample-shop > Change a price while it runs > text',
    'sample-shop > Change a price while it runs > sh 2',
    'sample-shop > Operate it > sh',
    'sample-shop > Operate it > sh 2',
    'sample-shop > Try a price change first > ts',
    'cli > The command line > sh',
  ],
  'the tour and the first commands go as the pages say',
  async (price, priced, copy, grant, metrics, dryRun, commands) => {
    const { shop, env, type } = await openShop();
    expect((await type(price)).out).toBe(priced.trim());
    await type(copy);
    await expect.poll(shop.log, patience).toContain('Loaded Discount');
    expect(JSON.parse((await type(price)).out).totalCents).toBe(8000);

    const points = async () => (await shop.get('/customers/1')).body.loyaltyPoints;
    const before = await points();
    const granted = await type(grant);
    expect(granted, granted.err).toMatchObject({ exitCode: 0, out: expect.stringContaining('Points given: 500') });
    expect(await points()).toBe(before + 500);

    expect((await type(metrics)).out).toMatch(/^shop_carts\{status="open"\} 1$/m);

    const typed = await type(`set -e\n${commands}`, { env: {}, stdin: `${env.FLUID_SCRIPT_TOKEN}\n` });
    expect(typed.exitCode, typed.err).toBe(0);
    expect(typed.out).toMatch(/GrantPoints.*MUG[^\n]*1200[^\n]*1320.*TEAPOT[^\n]*4000[^\n]*4400/s);
    expect(typed.err).toMatch(/UPDATE.*products/);

    // An evaluation is the way to hand app code to the shop's own process.
    const stdin = `/** @Inject ScriptService scripts */\n${dryRun}`;
    const { out } = await type('npx fluid-script eval --json --token $ADMIN_TOKEN', { stdin });
    expect(JSON.parse(out).result).toEqual(await shownValue(dryRun));
    expect((await shop.get('/products')).body).toContainEqual(
      expect.objectContaining({ sku: 'MUG', priceCents: 1200 }),
    );
  },
);

example('cli > Push and pull > sh', 'brings a script over, and sends its edit back', async (code) => {
  const { url, scripts } = await bootHttp({ user: { 'discount.js': 'return 10;\n' } });
  const terminal = { cwd: tempFolder(), env: { FLUID_SCRIPT_URL: url, FLUID_SCRIPT_TOKEN: 'admin' } };
  const [pull, tryPush, push] = code.trim().split('\n');
  await shell(pull, terminal);
  expect(readFileSync(join(terminal.cwd, 'scripts/discount.js'), 'utf8')).toBe('return 10;\n');
  expect(existsSync(join(terminal.cwd, 'scripts/.fluid-script-sync.json'))).toBe(true);
  writeFiles(terminal.cwd, { 'scripts/discount.js': 'return 20;\n' });
  expect((await shell(tryPush, terminal)).out).toContain('return 20;');
  expect(await scripts.run('discount')).toBe(10);
  await shell(push, terminal);
  expect(await scripts.run('discount')).toBe(20);
});

example(
  ['rest > REST API > ts', 'rest > REST API > sh'],
  "makes a dry run of the header page's script",
  async (options, code) => {
    const env = { TOKEN: 'token' };
    setEnv(env);
    workIn({ 'fluid-scripts/a.ts': block('header > The header > ts') });
    const { url } = await bootModules(
      [await runAsHost(options)],
      [service('CartService', { closeOlderThan: (days) => days })],
    );
    const { out } = await shell(code, { origin: url, env });
    expect(JSON.parse(out)).toMatchObject({ script: 'ExpireCarts', status: 'succeeded', dryRun: true, result: 60 });
  },
);

example(
  ['check > Checking scripts in CI > sh', 'check > Checking scripts in CI > text'],
  'both commands report the renamed method as shown',
  async (code, report) => {
    const source = `
      import { Module } from '@nestjs/common';
      import { FluidScriptModule } from 'nestjs-fluid-script';
      export class CartService { empty() {} }
      @Module({ imports: [FluidScriptModule.forRoot()], providers: [CartService] })
      export class AppModule {}`;
    const compilerOptions = {
      experimentalDecorators: true,
      module: 'nodenext',
      lib: ['es2022'],
      skipLibCheck: true,
      types: [],
    };
    const { root } = project(
      {
        'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
        'src/cart.service.ts': 'export class CartService { empty() {} }',
        'dist/app.module.js': transformSync(source, { loader: 'ts', format: 'cjs', tsconfigRaw: { compilerOptions } })
          .code,
        'fluid-scripts/clear.js': '/**\n * @Startup\n * @Inject CartService carts\n */\ncarts.clear();\n',
      },
      ['nestjs-fluid-script', '@nestjs/common', '@nestjs/core', 'typescript'],
    );
    const checks = code.match(/^npx .*/gm)!.map((line) => shell(line, { cwd: root }));
    const reported = { exitCode: 1, out: report, err: '' };
    expect(await Promise.all(checks)).toEqual([reported, reported]);
  },
);
