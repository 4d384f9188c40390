import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dataFolder, startShop } from './shop.js';

test('the startup scripts run in order, before the shop opens on loopback', async () => {
  const shop = await startShop({ env: { SHOP_NAME: 'Corner Shop' } });

  expect(shop.log().match(/\[script\.\w+\] (?!Running at startup).*|The shop is open/g)).toEqual([
    '[script.Banner] *** Corner Shop (development) ***',
    '[script.Migrate] Applied CreateShop1767225600000',
    '[script.Migrate] Applied AddLoyaltyPoints1767312000000',
    '[script.Migrate] Applied AddVisits1767398400000',
    '[script.Migrate] The schema is up to date',
    '[script.TestData] Created 4 products and 20 customers',
    'The shop is open',
  ]);
  expect(new URL(shop.url).hostname).toBe('127.0.0.1');
});

test('production gets the schema and no test data', async () => {
  const shop = await startShop({ profile: 'production' });

  expect(await shop.get('/products')).toEqual({ status: 200, body: [] });
  expect(shop.log()).not.toContain('[script.TestData]');
});

test.each(['SIGINT', 'SIGTERM'])('%s closes everything, so that the process ends by itself', async (signal) => {
  const shop = await startShop();
  await shop.get('/products');

  expect(await shop.stop(signal)).toBe(0);
  expect(shop.log()).not.toMatch(/ERROR|WARN/);
});

test('a second start keeps the data and repeats no migration', async () => {
  const data = dataFolder();
  await (await startShop({ data })).stop('SIGTERM');
  const shop = await startShop({ data });

  expect(shop.log()).not.toContain('Applied');
  expect((await shop.get('/products')).body).toHaveLength(4);
});

test('a wrong PORT stops the start and is named', async () => {
  await expect(startShop({ env: { PORT: 'eighty' } })).rejects.toThrow(/not valid[^]*PORT/);
});

test('housekeeping expires the abandoned cart and leaves a new one open', async () => {
  const data = dataFolder();
  mkdirSync(join(data, 'scripts'));
  writeFileSync(
    join(data, 'scripts/tidy-now.js'),
    `/**
      * @Startup(order = 4)
      * @Inject CartsService carts
      */
     await carts.open({ customerId: 2, items: [{ sku: 'MUG', quantity: 1 }] });
     await $SCRIPTS.run('ExpireCarts');`,
  );
  const shop = await startShop({ data });

  expect((await shop.get('/carts/1')).body.status).toBe('expired');
  expect((await shop.get('/carts/2')).body.status).toBe('open');
});
