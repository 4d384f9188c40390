import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bearerTokens } from '../../../lib/index.js';
import { ownServer } from '../../servers/databases.js';
import { HOST } from '../../servers/server.mjs';
import { tempFolder } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';
import { expectAccessible, openConsole, shot, visit } from './support.js';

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

test('an operator sees how far a failed task came, and resumes it once the script is on again', async () => {
  const seen = Object.assign([] as number[], { bad: 3 });
  const { page, url, call } = await openConsole({
    as: 'operator',
    browser: { expected: [/status of 409/] },
    providers: [{ provide: 'SEEN', useValue: seen }],
    app: {
      'Load.js': `/** @Inject("SEEN") Seen seen */
        $RUN.each([1, 2, 3, 4], (n) => { if (n === seen.bad) throw new Error('Try later'); seen.push(n); })`,
    },
  });
  const { id } = (await call('operator', 'POST', 'api/scripts/Load/runs', {})).body;
  await page.goto(`${url}#/runs`);
  await page.getByRole('row', { name: /Try later.*2 of 4 done/ }).waitFor();
  await shot(page, 'history-failed-task');
  await page.goto(`${url}#/runs/${id}`);
  await page.getByText('2 of 4 (50%)').waitFor();
  await page.getByText('Try later (at item 3)', { exact: true }).waitFor();

  await call('admin', 'PATCH', 'api/scripts/Load', { enabled: false });
  await button(page, 'Resume').click();
  await page.getByText('Enable it first').waitFor();
  await expectAccessible(page);
  await shot(page, 'task-failed');

  await call('admin', 'PATCH', 'api/scripts/Load', { enabled: true });
  seen.bad = 4;
  await button(page, 'Resume').click();
  await page.getByText('3 of 4 (75%)').waitFor();
  await page.getByText('The run stopped with an error').waitFor();
  seen.bad = 0;
  await button(page, 'Resume').click();
  await page.getByRole('status').getByText('Succeeded').first().waitFor();
  expect(await page.getByText('The run stopped with an error').count()).toBe(0);
  expect([...seen]).toEqual([1, 2, 3, 4]);

  const audit = await visit(url, { hash: '#/audit' });
  await audit.getByLabel('Action').selectOption('pause');
  await audit.getByLabel('Action').selectOption('resume');
  await expect.poll(() => audit.getByRole('row', { name: /operator/ }).count()).toBe(2);
  await shot(audit, 'audit-resume');
});

test('a task that cannot be resumed says why, and offers no Resume', async () => {
  const { page, url, call } = await openConsole({
    as: 'operator',
    app: {
      'Load.js': `let sum = 0; $RUN.each([1, 2, 3], (n) => { if ((sum += n) > 3) throw new Error('Too much'); })`,
    },
  });
  const { id } = (await call('operator', 'POST', 'api/scripts/Load/runs', {})).body;
  await page.goto(`${url}#/runs/${id}`);
  await page.getByText('Too much (at item 3)', { exact: true }).waitFor();
  await page.getByText('NOT_RESUMABLE').waitFor();
  expect(await page.getByText(/Resume\b/).count()).toBe(0);
  await shot(page, 'task-not-resumable');
});

test('a run whose answer was lost does not start again when it is tried again', async () => {
  const paid: number[] = [];
  const { page } = await openConsole({
    as: 'operator',
    hash: '#/tasks/Pay',
    browser: { expected: [/status of 504/] },
    providers: [{ provide: 'PAID', useValue: paid }],
    app: { 'Pay.js': '/** @Inject("PAID") Paid paid */ `Payment ${paid.push(1)}`' },
  });
  async function run() {
    await page.getByRole('button', { name: /^Run/ }).click();
    await page.getByRole('dialog').getByRole('button', { name: /^Run/ }).click();
  }
  const lose = (route) => route.fetch().then(() => route.fulfill({ status: 504, body: 'Gateway Timeout' }));
  await page.route('**/scripts/Pay/runs', lose, { times: 1 });
  await run();
  await page.getByText('it will not start twice').waitFor();
  await shot(page, 'task-no-answer');
  await run();
  await page.getByText('Payment 1').waitFor();
  expect(paid).toEqual([1]);
  await run();
  await page.getByText('Payment 2').waitFor();
});

test('a request is not offered for review to its maker under another spelling', async () => {
  const callers = ['Ada', 'ada', 'bob'].map((name) => [name, { name, roles: ['script-admin'] }]);
  const { url, call } = await bootHttp({
    app: { 'Risky.js': '/** @RequiresApproval */ 0' },
    options: { http: { authenticate: bearerTokens(Object.fromEntries(callers)) } },
  });
  const { id } = (await call('Ada', 'POST', 'api/scripts/Risky/runs', {})).body;
  for (const [as, count] of [
    ['ada', 0],
    ['bob', 1],
  ]) {
    const page = await visit(url, { as, hash: `#/runs/${id}` });
    await page.getByText('Nothing has happened yet').waitFor();
    expect(await page.getByRole('link', { name: 'Review' }).count()).toBe(count);
  }
});
