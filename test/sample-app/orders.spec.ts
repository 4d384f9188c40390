import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { patience, root, startShop } from './shop.js';

const teapots = (quantity, customerId = 1) => ({ customerId, items: [{ sku: 'TEAPOT', quantity }] });
const totalOf = async (shop, basket) => (await shop.post('/orders/price', basket)).body.totalCents;

test('the discount script prices an order', async () => {
  const shop = await startShop();
  const member = 2;

  expect(await shop.post('/orders/price', teapots(3))).toEqual({
    status: 200,
    body: {
      lines: [{ sku: 'TEAPOT', quantity: 3, unitPriceCents: 4000 }],
      subtotalCents: 12_000,
      discountCents: 1200,
      totalCents: 10_800,
    },
  });
  expect(await totalOf(shop, teapots(1))).toBe(4000);
  expect(await totalOf(shop, teapots(3, member))).toBe(10_200);
});

test('a dropped-in discount sets the price until it is deleted, with no restart', async () => {
  const shop = await startShop();
  const override = join(shop.userLibrary, 'discount.js');
  await expect.poll(shop.log, patience).toContain(override);

  copyFileSync(join(root, 'sample-app/examples/discount.js'), override);
  await expect.poll(() => totalOf(shop, teapots(3)), patience).toBe(8000);

  rmSync(override);
  await expect.poll(() => totalOf(shop, teapots(3)), patience).toBe(10_800);
});

test('a discount larger than the order never becomes a price', async () => {
  const shop = await startShop();
  writeFileSync(
    join(shop.userLibrary, 'discount.js'),
    `/**
      * @Name("Discount")
      * @Param any customer
      * @Param any lines
      * @Param integer subtotalCents
      */
     subtotalCents + 1;`,
  );

  await expect.poll(async () => (await shop.post('/orders/price', teapots(1))).status, patience).toBe(500);
  await expect.poll(shop.log, patience).toContain('Discount must return whole cents from 0 to 4000, not 4001');
});

test('a cart sent twice makes one order, whose observer awards points', async () => {
  const shop = await startShop();
  const cartId = (await shop.post('/carts', teapots(3))).body.id;

  const answers = await Promise.all([shop.post('/orders', { cartId }), shop.post('/orders', { cartId })]);

  expect(answers.map(({ status }) => status).sort()).toEqual([201, 409]);
  expect((await shop.get('/customers/1')).body.loyaltyPoints).toBe(108);
});

test('bad requests are refused with the reason', async () => {
  const shop = await startShop();
  const refusals = [
    ['/orders/price', teapots(0), 400, 'quantity'],
    ['/orders/price', teapots(1.5), 400, 'quantity'],
    ['/orders/price', { customerId: 1, items: [] }, 400, 'items'],
    ['/orders/price', undefined, 400, 'customerId'],
    ['/orders/price', teapots(1, 999), 404, 'no customer 999'],
    ['/carts', { customerId: 1, items: [{ sku: 'KETTLE', quantity: 1 }] }, 404, 'no product KETTLE'],
    ['/orders', { cartId: 'one' }, 400, 'cartId'],
    ['/orders', { cartId: 999 }, 404, 'no cart 999'],
  ];

  for (const [path, body, status, reason] of refusals) {
    const answer = await shop.post(path, body);
    expect([answer.status, String(answer.body.message)]).toEqual([status, expect.stringContaining(reason as string)]);
  }
});
