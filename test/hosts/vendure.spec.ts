import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { freshDatabase } from '../servers/databases.js';
import { RECIPES } from '../servers/recipes.mjs';
import { startServer } from '../servers/server.mjs';
import { installVendure, startProgram } from './vendure.js';

const PATIENCE = { timeout: 30_000, interval: 100 };
const CONTEXTS = [
  { name: 'a plain RequestContext', withTransaction: false },
  { name: 'withTransaction', withTransaction: true },
];

let postgres, client, server, worker, url;

const rowsOf = async (sql) => (await client.query(sql)).rows;
const heardOf = (price) => server.messages.filter(({ heard }) => heard?.includes(price));

async function everyTable() {
  const tables = {};
  for (const { tablename } of await rowsOf("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")) {
    tables[tablename] = await rowsOf(`SELECT t::text FROM "${tablename}" t ORDER BY 1`);
  }
  return tables;
}

/** The shop API answers this from the index that the worker keeps. */
async function searchedPrices() {
  const query = '{ search(input: {}) { items { price { ... on SinglePrice { value } } } } }';
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(`${url}/shop-api`, { method: 'POST', headers, body: JSON.stringify({ query }) });
  return (await response.json()).data.search.items.map(({ price }) => price.value);
}

async function expectIndexed(price) {
  await expect.poll(searchedPrices, PATIENCE).toEqual([price, price]);
  await expect.poll(() => rowsOf("SELECT * FROM job_record WHERE state <> 'COMPLETED'"), PATIENCE).toEqual([]);
}

beforeAll(async () => {
  postgres = await startServer(RECIPES.postgres);
  const database = await freshDatabase('postgres', postgres.port);
  const host = await installVendure();
  client = new pg.Client({ ...database, user: database.username });
  await client.connect();
  server = startProgram(host, 'server.cjs', database);
  ({ url } = await server.ready);
  worker = startProgram(host, 'worker.cjs', database);
  await worker.ready;
});

afterAll(async () => {
  await Promise.all([server?.stop(), worker?.stop(), client?.end()]);
  await postgres?.stop();
});

describe('runs that are rolled back', () => {
  const [IN_PLAIN_CONTEXT, IN_TRANSACTION] = [1, 2];
  const paramsFor = (withTransaction) => ({
    withTransaction,
    price: withTransaction ? IN_TRANSACTION : IN_PLAIN_CONTEXT,
  });
  let before;

  test('start from a stocked and indexed shop', async () => {
    await expectIndexed(1000);
    before = await everyTable();
    expect(before.product_variant_price).toHaveLength(2);
  });

  test.each(CONTEXTS)('a dry run through $name lists its changes and keeps none', async ({ withTransaction }) => {
    const params = paramsFor(withTransaction);
    const { changes, ...outcome } = await server.run('set-prices', params, true);
    expect(outcome).toEqual({ value: [params.price, params.price] });
    expect(changes).toContainEqual(
      expect.objectContaining({ table: 'product_variant_price', operation: 'UPDATE', rowCount: 2 }),
    );
    // Vendure's debounced subscribers would otherwise see only the last of these runs.
    await server.whileAlive(sleep(300));
    expect(await everyTable()).toEqual(before);
  });

  test.each(CONTEXTS)('a @Transactional run through $name that fails keeps nothing', async ({ withTransaction }) => {
    const params = paramsFor(withTransaction);
    const { error } = await server.run('set-prices-atomically', { ...params, fails: true });
    expect(error).toBe(`Stopped after setting ${params.price},${params.price}`);
    await server.whileAlive(sleep(300));
    expect(await everyTable()).toEqual(before);
  });

  test('ten seconds later the shop is serving, and still has kept nothing', async () => {
    await server.whileAlive(worker.whileAlive(sleep(10_000)));
    expect(await everyTable()).toEqual(before);
    expect(await searchedPrices()).toEqual([1000, 1000]);
    // Vendure holds an event back for the commit only where its context has a transaction.
    expect(heardOf(IN_TRANSACTION)).toEqual([]);
  });
});

test.each(CONTEXTS)('a @Transactional run through $name is heard and indexed', async ({ withTransaction }) => {
  const price = withTransaction ? 1200 : 1100;
  const prices = [price, price];
  const outcome = await server.run('set-prices-atomically', { price, withTransaction, fails: false });
  expect(outcome).toEqual({ value: prices, changes: [] });
  await expect.poll(() => heardOf(price), PATIENCE).toMatchObject([{ heard: prices }]);
  if (withTransaction) expect(heardOf(price)[0].committed).toEqual(prices);
  await expectIndexed(price);
});
