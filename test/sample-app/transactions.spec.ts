import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { NestFactory } from '@nestjs/core';
import { expect, onTestFinished, test, vi } from 'vitest';
import { dataFolder, patience, root, startShop } from './shop.js';

test('each HTTP session is recorded once', async () => {
  const shop = await startShop();
  const arrivals = await Promise.all(Array.from({ length: 10 }, () => fetch(`${shop.url}/products`)));
  const headers = { cookie: arrivals[0]!.headers.getSetCookie()[0]!.split(';')[0]! };
  await Promise.all(Array.from({ length: 10 }, () => fetch(`${shop.url}/products`, { headers })));
  const visits = async () => (await (await fetch(`${shop.url}/visits`, { headers })).json()) as any[];

  await expect.poll(visits, patience).toHaveLength(10);
  expect(new Set((await visits()).map(({ sessionHash }) => sessionHash)).size).toBe(10);
  expect(shop.log()).not.toMatch(/ERROR|WARN/);
});

test('a price change can be tried, is refused to strangers, and is all or nothing', async () => {
  vi.stubEnv('NODE_ENV', 'development').stubEnv('SHOP_DATA_DIR', dataFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
  const built = (file) => import(pathToFileURL(join(root, file)).href);
  const { AppModule } = await built('sample-app/dist/app.module.js');
  const { ProductsService } = await built('sample-app/dist/products/products.service.js');
  const { ScriptService } = await built('dist/esm/index.js');
  const app = await NestFactory.createApplicationContext(AppModule, { logger: false, abortOnError: false });
  onTestFinished(() => app.close());
  const prices = async () => (await app.get(ProductsService).list()).map(({ priceCents }) => priceCents);
  const change = (params, options?) => app.get(ScriptService).run('ChangePrices', params, options);
  const mug = { percent: 10, skus: ['MUG'] };
  const rows = [{ sku: 'MUG', name: 'Stoneware mug', oldCents: 1200, newCents: 1320 }];

  expect(await change(mug, { dryRun: true })).toEqual(rows);
  await expect(change(mug, { caller: { name: 'guest' } })).rejects.toThrow(/script-operator/);
  await expect(change({ percent: 0, skus: ['TEAPOT', 'ASSAM'], roundToCents: 3000 })).rejects.toThrow(/ASSAM would/);
  expect(await prices()).toEqual([850, 1200, 1150, 4000]);

  expect(await change(mug, { caller: { name: 'clerk', roles: ['script-operator'] } })).toEqual(rows);
  await change({ percent: -10, roundToCents: 10 });
  expect(await prices()).toEqual([770, 1190, 1040, 3600]);

  const load = (lines) => app.get(ScriptService).run('ImportPrices', { rows: `SKU;Price cents\n${lines}` });
  await expect(load('ASSAM;900\nMUG;')).rejects.toThrow('Row 3, column "priceCents": the cell is blank');
  await expect(load('ASSAM;900\nCUP;5')).rejects.toThrow('There is no product CUP');
  expect(await load('MUG;1300')).toEqual([{ sku: 'MUG', name: 'Stoneware mug', oldCents: 1190, newCents: 1300 }]);
  expect(await prices()).toEqual([770, 1300, 1040, 3600]);
});
