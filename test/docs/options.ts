import { Inject, Injectable, Module } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { DataSource, In } from 'typeorm';
import { expect } from 'vitest';
import { bearerTokens, FluidScriptModule } from '../../lib/index.js';
import { resolveSettings } from '../../lib/options/settings.js';
import { classNamed } from '../script/injection/support.js';
import { block, example } from './pages.js';
import { bootModules, database, runAsHost, service, setEnv, shownValue, workIn } from './support.js';

const ANSWER = 'return 42;';

example('README > In your own app > ts', 'reads both libraries', async (code) => {
  workIn({ 'fluid-scripts/a.js': ANSWER, 'data/scripts/b.js': ANSWER });
  const { scripts } = await bootModules([await runAsHost(`${code}AppModule;`)]);
  expect(scripts.list()).toMatchObject([
    { name: 'a', library: 'application' },
    { name: 'b', library: 'user' },
  ]);
});

example('api > The module > ts', 'either form finds its user library', async (code) => {
  workIn({ 'data/scripts/fixed.js': ANSWER, 'elsewhere/configured.js': ANSWER });
  setEnv({ SCRIPT_FOLDER: 'elsewhere' });
  const names: string[] = [];
  for (const form of code.split('\n\n')) {
    const { scripts } = await bootModules([await runAsHost(form, { ConfigModule, ConfigService })]);
    names.push(...scripts.list().map(({ name }) => name));
  }
  expect(names).toEqual(['fixed', 'configured']);
});

example('schematics > Monorepos > ts', "reads the app's library", async (code) => {
  workIn({ 'apps/worker/fluid-scripts/a.js': ANSWER });
  const { scripts } = await bootModules([await runAsHost(code)]);
  expect(await scripts.run('a')).toBe(42);
});

example('imports > The `packages` option > ts', "hands over the app's own objects", async (code) => {
  const header = '/**\n@import shop.orders.OrderPlaced\n@import orm.In\n*/';
  workIn({
    'fluid-scripts/a.js': `${header}\nimport { Order } from 'shop.orders';\nreturn [Order, OrderPlaced, In(['x']).type];`,
  });
  const classes = { Order: classNamed('Order'), OrderPlaced: classNamed('OrderPlaced') };
  const { scripts } = await bootModules([await runAsHost(code, classes)]);
  expect(await scripts.run('a')).toEqual([classes.Order, classes.OrderPlaced, In(['x']).type]);
});

example('injection > TypeORM > ts', 'names the default data source', async (code) => {
  workIn({ 'fluid-scripts/a.js': '/** @Resource(lookup = "jdbc/Shop") DataSource ds */ return ds;' });
  const { app, scripts } = await bootModules([database(), await runAsHost(code)]);
  expect(await scripts.run('a')).toBe(app.get(DataSource));
});

example('approval > Approving source > ts', 'makes an evaluation wait', async (code) => {
  workIn();
  const authenticate = bearerTokens({ token: { name: 'ada', roles: ['script-admin'] } });
  const { url } = await bootModules([await runAsHost(code, { authenticate })]);
  const response = await fetch(`${url}/fluid/api/eval`, {
    method: 'POST',
    headers: { authorization: 'Bearer token', 'content-type': 'application/json' },
    body: JSON.stringify({ source: ANSWER }),
  });
  expect(response.status).toBe(202);
  expect(await response.json()).toMatchObject({ action: 'eval', status: 'pending-approval' });
});

example('security > Signing callers in > ts', 'asks for the guard and the token', async (code) => {
  @Module({ providers: [{ provide: 'OFFICE', useValue: 'berlin' }], exports: ['OFFICE'] })
  class AuthModule {}
  @Injectable()
  class OfficeNetworkGuard {
    constructor(@Inject('OFFICE') private readonly office) {}
    canActivate(context) {
      return context.switchToHttp().getRequest().headers.office === this.office;
    }
  }
  workIn();
  setEnv({ OPS_TOKEN: 'token' });
  const { url } = await bootModules([
    await runAsHost(code, { AuthModule, ConfigModule, ConfigService, OfficeNetworkGuard }),
  ]);
  const me = (office, token) => fetch(`${url}/fluid/api/me`, { headers: { office, authorization: `Bearer ${token}` } });
  expect(await (await me('berlin', 'token')).json()).toMatchObject({
    name: 'ops',
    permissions: ['view', 'run'],
    mode: 'run-only',
  });
  expect((await me('home', 'token')).status).toBe(403);
  expect((await me('berlin', 'other')).status).toBe(401);
});

/** For options that name a server. They are checked, and nothing connects. */
function settingsOf(code) {
  workIn();
  setEnv({ DATABASE_URL: 'postgres://db.invalid/shop', REDIS_URL: 'redis://broker.invalid' });
  return runAsHost(code, { FluidScriptModule: { forRoot: resolveSettings } });
}

example('store > The store > ts', 'passes the check of the options', async (code) => {
  expect((await settingsOf(code)).store).toMatchObject({
    options: { type: 'postgres', schema: 'ops' },
    retention: { runDays: 90 },
  });
});

example('cluster > Several replicas > ts', 'passes the check of the options', async (code) => {
  expect((await settingsOf(code)).cluster).toEqual({ name: 'shop', redis: 'redis://broker.invalid' });
});

example(
  ['descriptor > The deployment descriptor > yaml', 'descriptor > Which value wins > ts'],
  "overrides the header page's script",
  async (yaml, code) => {
    workIn({
      'fluid-scripts.yaml': yaml,
      'fluid-scripts/carts.ts': block('header > The header > ts'),
      'fluid-scripts/demo/a.js': ANSWER,
      'fluid-scripts/items.js': '/** @Resource int maxItems */ return maxItems;',
    });
    const carts = service('CartService', { closeOlderThan: (days) => days });
    const { scripts } = await bootModules([FluidScriptModule.forRoot({ profile: 'production' })], [carts]);
    const runAs = (role) => scripts.run('ExpireCarts', {}, { caller: { name: 'ada', roles: [role] } });
    expect(await runAs('ops-team')).toBe(60);
    await expect(runAs('script-admin')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    expect(scripts.describe('ExpireCarts').triggers).toMatchObject([{ cron: '0 4 * * *', zone: 'Europe/Berlin' }]);
    expect(await scripts.run('items')).toBe(10);
    await expect(scripts.run('demo.a')).rejects.toMatchObject({ code: 'SCRIPT_DISABLED' });
    expect(await runAsHost(code, { scripts })).toMatchObject(await shownValue(code));
  },
);
