import { join } from 'node:path';
import { ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { DataSource, EntitySchema } from 'typeorm';
import { expect, onTestFinished, vi } from 'vitest';
import { testScript } from '../../lib/testing/index.js';
import { soapServer, wsdl } from '../script/injection/soap-server.js';
import { boot, tempFolder } from '../support/app.js';
import { bootHttp } from '../support/http.js';
import { example } from './pages.js';
import { database, messagesOf, repositoryOf, service, setEnv } from './support.js';

example('README > nestjs-fluid-script > ts', 'closes carts on its schedule', async (code) => {
  const expireOlderThan = vi.fn(async () => 2);
  const { app, logs } = await boot({
    app: { 'carts.ts': code },
    providers: [service('CartsService', { expireOlderThan })],
    imports: [ScheduleModule.forRoot()],
  });
  const job = app.get(SchedulerRegistry).getCronJob('script.carts');
  expect(job.nextDate().setZone('Europe/Berlin').toFormat('HH:mm')).toBe('03:15');
  await job.fireOnTick();
  await expect.poll(() => messagesOf(logs, 'carts')).toEqual(['Closed 2 carts']);
  expect(expireOlderThan.mock.calls).toEqual([[30]]);
});

example('header > The header > ts', 'has its name, a default and a bound', async (code) => {
  const providers = [service('CartService', { closeOlderThan: (days) => `${days} days` })];
  const { scripts } = await boot({ app: { 'a.ts': code }, providers });
  expect(await scripts.run('ExpireCarts')).toBe('30 days');
  await expect(scripts.run('ExpireCarts', { days: 0 })).rejects.toMatchObject({ code: 'INVALID_PARAMS' });
});

example('header > Parameters > ts', 'converts, fills in and checks', async (code) => {
  const { scripts } = await boot({ app: { 'a.ts': `${code}return { order, mode, since, ids };` } });
  const order = { id: 1 };
  expect(await scripts.run('a', { order })).toEqual({ order, mode: 'fast', since: undefined, ids: [] });
  expect(await scripts.run('a', { order, since: '2026-01-31', ids: ['7'] })).toMatchObject({
    since: '2026-01-31',
    ids: [7],
  });
  const error: any = await scripts
    .run('a', { mode: 'slow', since: '2025-12-31', ids: [1.5] })
    .catch((thrown) => thrown);
  expect(error.issues).toHaveLength(4);
});

example('header > Days, decimals and long ids > ts', 'passes exact text', async (code) => {
  const { scripts } = await boot({ app: { 'a.ts': `${code}return { due, price, orderId };` } });
  const params = { due: '2026-01-31', price: '19.90', orderId: '1909000000000000123' };
  expect(await scripts.run('a', params)).toEqual(params);
  await expect(scripts.run('a', { ...params, price: '0.009' })).rejects.toThrow('at least 0.01');
});

example('injection > Injection > ts', "gets the app's own objects", async (code) => {
  const carts = service('CartService', {});
  const { app, scripts } = await boot({
    app: { 'a.ts': `${code}return { carts, orders, em };` },
    imports: [database()],
    providers: [carts],
  });
  const got: any = await scripts.run('a');
  expect(got.carts).toBe(carts.useValue);
  await got.orders.save({ status: 'open' });
  expect(await got.em.count('Order')).toBe(1);
  expect(await repositoryOf(app, 'Order').count()).toBe(1);
});

example('injection > Settings > ts', 'reads the environment and the defaults', async (code) => {
  setEnv({ SMTP_HOST: 'mail.test' });
  const { scripts } = await boot({ app: { 'a.ts': `${code}return [maxItems, host, region];` } });
  expect(await scripts.run('a')).toEqual([10, 'mail.test', undefined]);
});

example('injection > Named resources > ts', 'declares Shop and most', async (code) => {
  const resources = { 'jdbc/Shop': { dataSource: 'default' }, 'max-items': { value: '12' } };
  const { app, scripts } = await boot({
    app: { 'a.ts': `${code}return [Shop, most];` },
    imports: [database()],
    options: { resources },
  });
  const [shop, most] = await scripts.run<any[]>('a');
  expect(shop).toBe(app.get(DataSource));
  expect(most).toBe(12);
});

example('injection > SOAP services > ts', 'calls the endpoint of the setting', async (code) => {
  const { url } = await soapServer();
  setEnv({ HELLO_URL: url });
  const { scripts } = await boot({ app: { 'a.ts': `${code}return greeting;`, 'hello.wsdl': wsdl(`${url}-moved`) } });
  expect(await scripts.run('a')).toBe('Hello, Ada');
});

example('running > The body > js', 'awaits only the first line', async (code) => {
  const events: string[] = [];
  const slow = (name) => () => {
    events.push(`${name} begins`);
    return new Promise((resolve) => setImmediate(() => resolve(events.push(`${name} ends`))));
  };
  // oxlint-disable-next-line unicorn/no-thenable
  const query = { where: () => ({ then: () => events.push('query runs') }) };
  const header = ['orders', 'query', 'mailer', 'order', 'ready'].map((name) => `@Param any ${name}`).join('\n');
  const { scripts } = await boot({ app: { 'a.js': `/** ${header} */\n${code}return;` } });
  await scripts.run('a', {
    orders: { save: slow('save') },
    mailer: { send: slow('send') },
    query,
    order: {},
    ready: true,
  });
  expect(events).toEqual(['save begins', 'save ends', 'send begins', 'save begins']);
});

example('running > While a loop yields > js', 'goes through the rows once', async (code) => {
  const check = vi.fn(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 15));
  const { scripts } = await boot({ app: { 'a.js': `/** @Param any rows @Param any check */\n${code}` } });
  await scripts.run('a', { rows: [1, 2, 3, 4], check });
  expect(check).toHaveBeenCalledTimes(4);
});

example('running > Cleaning up > js', 'adds one listener, and takes it away', async (code) => {
  const { scripts } = await boot({ app: { 'a.js': code } });
  const before = process.listenerCount('warning');
  await scripts.run('a');
  await scripts.run('a');
  expect(process.listenerCount('warning')).toBe(before + 1);
  await scripts.disable('a');
  await expect.poll(() => process.listenerCount('warning')).toBe(before);
});

example('transactions > Transactions and dry runs > js', "commits or undoes a service's writes", async (code) => {
  const restock = vi.fn().mockRejectedValueOnce(new Error('No stock'));
  const cancelUnpaid = () => orders.update({ status: 'unpaid' }, { status: 'cancelled' });
  const { app, scripts } = await boot({
    app: { 'a.js': code },
    imports: [database()],
    providers: [service('OrdersService', { cancelUnpaid, restock })],
  });
  const orders = repositoryOf(app, 'Order');
  await orders.save({ status: 'unpaid' });
  await expect(scripts.run('a')).rejects.toThrow('No stock');
  expect(await orders.find()).toMatchObject([{ status: 'unpaid' }]);
  await scripts.run('a');
  expect(await orders.find()).toMatchObject([{ status: 'cancelled' }]);
});

example('transactions > UserTransaction > js', 'saves the visit', async (code) => {
  class Visit {
    id = 7;
  }
  const schema = new EntitySchema({ name: 'Visit', target: Visit, columns: { id: { type: Number, primary: true } } });
  const { app, scripts } = await boot({ app: { 'a.js': code }, imports: [database(schema)] });
  await scripts.run('a', { visit: new Visit() });
  expect(await repositoryOf(app, Visit).find()).toEqual([{ id: 7 }]);
});

example('tasks > Resumable tasks > ts', 'walks every customer', async (code) => {
  const { app, call } = await bootHttp({ app: { 'a.ts': code }, imports: [database()] });
  const customers = repositoryOf(app, 'Customer');
  await customers.insert(Array.from({ length: 501 }, (_, n) => ({ email: `Ada${n}@Shop.test` })));
  const { body } = await call('admin', 'POST', 'api/scripts/a/runs');
  expect(body).toMatchObject({ status: 'succeeded', result: 501, progress: { done: 501, total: 501 } });
  expect((await customers.find()).filter(({ email }) => /[A-Z]/.test(email))).toEqual([]);
});

example('tasks > Several walks > ts', 'walks the customers for each plan, with no warning', async (code) => {
  const { app, call } = await bootHttp({ app: { 'a.ts': code }, imports: [database()] });
  await repositoryOf(app, 'Customer').insert({ email: 'ada@shop.test' });
  const { body } = await call('admin', 'POST', 'api/scripts/a/runs');
  expect(body).toMatchObject({ warnings: [], logs: [{ message: 'free: 1' }, { message: 'paid: 1' }] });
});

example('tasks > CSV parameters > ts', "sets the file's prices", async (code) => {
  const { app, scripts } = await boot({ app: { 'a.ts': code }, imports: [database()] });
  const products = repositoryOf(app, 'Product');
  await products.insert(['MUG', 'TEAPOT'].map((sku) => ({ sku, price: 1 })));
  await expect(scripts.run('a', { rows: 'sku,price\nTEAPOT,5\nMUG,' })).rejects.toThrow('the cell is blank');
  await scripts.run('a', { rows: Buffer.from('sku;price\r\nMUG; 1200\r\n') });
  expect(await products.find()).toMatchObject([{ price: 1200 }, { price: 1 }]);
});

example('approval > Approval > js', 'refunds once a second person approves', async (code) => {
  const refund = vi.fn();
  const { call } = await bootHttp({ app: { 'a.js': code }, providers: [service('OrderService', { refund })] });
  const ask = async (more) => (await call('admin', 'POST', 'api/scripts/a/runs', more)).body;
  expect(await ask({ params: { orderId: 1 }, dryRun: true })).toMatchObject({ status: 'succeeded' });
  const { id, status } = await ask({ params: { orderId: 2 }, reason: 'Broken' });
  expect(status).toBe('pending-approval');
  expect((await call('admin', 'POST', `api/runs/${id}/approve`)).status).toBe(403);
  expect(refund.mock.calls).toEqual([[1]]);
  await call('admin2', 'POST', `api/runs/${id}/approve`);
  await expect.poll(() => refund.mock.calls).toEqual([[1], [2]]);
});

// A broker needs a server, so these two go through testScript. test/runs/cluster has queues on real brokers.
async function withoutBroker(code, settings) {
  const script = await testScript(join(tempFolder({ 'a.ts': code }), 'a.ts'), { imports: [database()], ...settings });
  onTestFinished(() => script.close());
  return script;
}

example('queues > Consuming > ts', "books the job's order", async (code) => {
  const book = vi.fn();
  const script = await withoutBroker(code, { providers: [service('ShippingService', { book })] });
  expect((await script.deliver({ id: 7 })).logs).toEqual([{ level: 'log', message: 'Job 1, attempt 1' }]);
  expect(book.mock.calls).toEqual([[{ id: 7 }]]);
});

example('queues > Sending > ts', 'adds a job', async (code) => {
  const add = vi.fn();
  await (await withoutBroker(code, { mocks: { mail: { add } } })).run();
  expect(add.mock.calls).toEqual([['welcome', { customerId: 7 }]]);
});

example('warnings > Silencing one > js', 'has two warnings without its comments', async (code) => {
  const { scripts } = await boot({ app: { 'a.js': code, 'b.js': code.replaceAll('fluid-script-ignore', '') } });
  expect(scripts.list().map(({ warnings }) => warnings.map((warning) => warning.code))).toEqual([
    [],
    ['CRON_EITHER_DAY', 'PROCESS_EXIT'],
  ]);
});
