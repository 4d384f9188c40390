import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ownServer } from '../../servers/databases.js';
import { HOST } from '../../servers/server.mjs';
import { tempFolder } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';
import { expectAccessible, openConsole, shot } from './support.js';

const button = (page, name) => page.getByRole('button', { name, exact: true });
const csv = (bytes) => ({ name: 'prices.csv', mimeType: 'text/csv', buffer: Buffer.from(bytes, 'latin1') });

test('an operator uploads a CSV file, and pauses and resumes the task', async () => {
  const seen = Object.assign([] as any[], { rest: '1h' });
  const { page } = await openConsole({
    as: 'operator',
    hash: '#/tasks/Reprice',
    browser: { expected: [/status of 400/] },
    providers: [{ provide: 'SEEN', useValue: seen }],
    app: {
      'Reprice.js': `/** @Param Csv rows @Inject("SEEN") Seen seen */
        $RUN.each(rows, (row) => seen.push(row), { batchSize: 1, throttle: seen.rest })`,
    },
  });
  const upload = (bytes) => page.getByLabel('Rows', { exact: true }).setInputFiles(csv(bytes));
  await upload('sku;sku\r\na;1\r\n');
  await button(page, 'Dry run').click();
  await page.locator('.field-error').getByText('column 2 has the name of an earlier one').waitFor();

  await upload('Prices for May\r\n\r\nsku;price\r\nCaf\xe9;3,50\r\nTea;2,00\r\n');
  await page.getByRole('button', { name: /^Run/ }).click();
  await shot(page, 'task-csv-confirm');
  await page.getByRole('dialog').getByRole('button', { name: /^Run/ }).click();
  await button(page, 'Pause').click();
  await button(page, 'Resume').waitFor();
  await expectAccessible(page);
  await shot(page, 'task-paused');
  expect([...seen]).toEqual([{ sku: 'Café', price: '3,50' }]);

  seen.rest = '1ms';
  await button(page, 'Resume').click();
  await page.getByRole('status').getByText('Succeeded').first().waitFor();
  expect(seen.map(({ sku }) => sku)).toEqual(['Café', 'Tea']);
});

test("the console lists the replicas, a queue's failed jobs and where a run ran", async () => {
  const { port } = await ownServer('redis');
  const settings = {
    options: {
      store: { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') },
      cluster: { name: 'shop', redis: { host: HOST, port } },
    },
    app: {
      'Order.js': '/** @Resource(name = "queue/orders") Queue orders */ void await orders.add("order", {})',
      'Ship.js': '/** @MessageDriven("queue/orders", attempts = 1) */ throw new Error("No stock")',
    },
  };
  const other = await bootHttp(settings);
  const { replica } = (await other.call('admin', 'POST', 'api/scripts/Order/runs', {})).body;
  const { page, url } = await openConsole({ ...settings, hash: '#/overview' });
  await page.getByText('failed after one attempt: No stock').waitFor();
  expect(await page.getByText('Up since').count()).toBe(2);
  await expectAccessible(page);
  await shot(page, 'overview-cluster');
  await page.goto(`${url}#/runs`);
  await page.getByRole('row', { name: /Order/ }).getByText(replica).waitFor();
  await shot(page, 'history-cluster');
});
