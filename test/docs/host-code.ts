import { EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { DataSource, EntitySchema } from 'typeorm';
import { expect, vi } from 'vitest';
import * as testing from '../../lib/testing/index.js';
import { boot } from '../support/app.js';
import { block, example } from './pages.js';
import { database, repositoryOf, runAsHost, service, shownValue, workIn } from './support.js';

example('README > In your own app > ts 2', "gets the script's value", async (code) => {
  const { scripts } = await boot({ app: { 'discount.js': '/** @Param Order order */ order.total / 10' } });
  expect(await runAsHost(`${code}cents;`, { order: { total: 500 } }, { scripts })).toBe(50);
});

example('api > @InjectScript > ts', 'calls the current version', async (code) => {
  const Checkout = await runAsHost(`${code}Checkout;`);
  const rule = (share) => `/** @Param number total */ total * ${share}`;
  const { app, scripts } = await boot({ user: { 'discount.js': rule(0.9) }, providers: [Checkout] });
  expect(await app.get(Checkout).price(100)).toBe(90);
  await scripts.save('discount', rule(0.5));
  expect(await app.get(Checkout).price(100)).toBe(50);
});

example('interceptors > Interceptors > ts', 'times a run and passes its result on', async (code) => {
  const log = vi.fn();
  const Timing = await runAsHost(`${code}Timing;`, { console: { log } });
  const { scripts } = await boot({ app: { 'a.js': '42' }, providers: [Timing], options: { interceptors: [Timing] } });
  expect(await scripts.run('a')).toBe(42);
  expect(log.mock.calls).toEqual([[expect.stringMatching(/^a took \d+ ms$/)]]);
});

example('roles > Roles > ts', "checks the user's roles", async (code) => {
  const { scripts } = await boot({ app: { 'PurgeCarts.js': '/** @RolesAllowed("ops") */ $RUN.caller.name' } });
  const runAs = (role) => runAsHost(code, { scripts, user: { email: 'ada@shop.test', roles: [role] } });
  expect(await runAs('ops')).toBe('ada@shop.test');
  await expect(runAs('guest')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
});

example('history > Starting a run in the background > ts', 'resolves before the script begins', async (code) => {
  const closeOlderThan = vi.fn();
  const { scripts } = await boot({
    app: { 'a.ts': block('header > The header > ts') },
    providers: [service('CartService', { closeOlderThan })],
  });
  const caller = { name: 'ada', roles: ['script-admin'] };
  expect(await runAsHost(code, { scripts, caller })).toBe(await shownValue(code));
  expect(closeOlderThan).not.toHaveBeenCalled();
  await expect.poll(() => closeOlderThan.mock.calls).toEqual([[60]]);
});

example('history > Events > ts', 'hears of a failure', async (code) => {
  const post = vi.fn();
  const Notifier = await runAsHost(`class Notifier {\nchat = { post };\n${code}}\nNotifier;`, { OnEvent, post });
  const { scripts } = await boot({
    app: { 'a.js': "throw new Error('No stock');" },
    imports: [EventEmitterModule.forRoot()],
    providers: [Notifier],
  });
  await expect(scripts.run('a')).rejects.toThrow('No stock');
  await expect.poll(() => post.mock.calls).toEqual([['a failed: No stock']]);
});

example('history > Clearing caches after a rollback > ts', 'clears the cache', async (code) => {
  const rates = new Map([['standard', 20]]);
  const Rates = await runAsHost(`class Rates {\nrates = rates;\n${code}}\nRates;`, { OnEvent, rates });
  const { app, scripts } = await boot({
    app: { 'a.js': "/** @Resource DataSource db */ await db.query('UPDATE tax_rate SET percent = 0');" },
    imports: [EventEmitterModule.forRoot(), database()],
    providers: [Rates],
  });
  await repositoryOf(app, 'Product').query('CREATE TABLE tax_rate AS SELECT 20 AS percent');
  await scripts.run('a', {}, { dryRun: true });
  expect(rates.size).toBe(0);
});

example("transactions > Inside the app's transaction > ts", 'shows the rule the new order', async (code) => {
  const rule = '/** @Param number id @PersistenceContext EntityManager em */ em.findOneByOrFail("Order", { id })';
  const { app, scripts } = await boot({ app: { 'CheckOrder.js': rule }, imports: [database()] });
  await runAsHost(code, { scripts, dataSource: app.get(DataSource), draft: { status: 'new' } });
  expect(await repositoryOf(app, 'Order').count()).toBe(1);
});

example('transactions > Caches, batches and timers > ts', 'keeps the batch apart from the run', async (code) => {
  const PriceIndex = await runAsHost(`${code}PriceIndex;`, { DataSource, OnEvent });
  const jobs = new EntitySchema<any>({ name: 'IndexJob', columns: { sku: { type: String, primary: true } } });
  const { app, scripts } = await boot({
    imports: [EventEmitterModule.forRoot(), database(jobs)],
    providers: [PriceIndex],
  });
  const products = repositoryOf(app, 'Product');
  await products.insert(['dry', 'failed', 'real'].map((sku) => ({ sku, price: 1 })));
  const index = app.get(PriceIndex);
  const source = `/** @Transactional @Inject PriceIndex index @Inject Repository<Product> products @Param string sku */
    products.update({ sku }, { price: 2 }); index.cache.set(sku, 2); index.markChanged(sku); $RUN.setRollbackOnly();`;
  await scripts.evaluate(source, { sku: 'dry' }, { dryRun: true });
  await scripts.evaluate(source, { sku: 'failed' });
  index.markChanged('real');
  await expect.poll(() => repositoryOf(app, 'IndexJob').find()).toMatchObject([{ sku: 'failed' }, { sku: 'real' }]);
  expect(index.cache.size).toBe(0);
});

example('transactions > Dry runs > ts', 'lists the changes and keeps none', async (code) => {
  const raise = `/** @Param number percent @PersistenceContext EntityManager em */
    em.query('UPDATE products SET price = price * (100 + ?) / 100', [percent]);`;
  const { app, scripts } = await boot({ app: { 'RaisePrices.js': raise }, imports: [database()] });
  const products = repositoryOf(app, 'Product');
  await products.insert({ sku: 'MUG', price: 1200 });
  const table = vi.fn();
  await runAsHost(code, { scripts, console: { table } });
  expect(table.mock.calls).toMatchObject([[[{ operation: 'UPDATE', table: 'products', rowCount: 1 }]]]);
  expect(await products.find()).toMatchObject([{ price: 1200 }]);
});

example(
  ['testing > Testing a script > ts', 'testing > Testing a script > ts 2'],
  'the spec passes',
  async (script, spec) => {
    workIn({ 'fluid-scripts/expire-carts.ts': script });
    await runAsHost(spec, { 'nestjs-fluid-script/testing': testing, expect, it: (_title, body) => body() });
    expect.assertions(2);
  },
);
