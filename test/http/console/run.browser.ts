import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { TypeOrmModule } from '@nestjs/typeorm';
import { describe, expect, test } from 'vitest';
import { DataSource, EntitySchema } from 'typeorm';
import { ADAPTERS, expectAccessible, openConsole, PHONE, shot, visit } from './support.js';

const HOSTILE = '<img src=x onerror="alert(1)"><b>bold</b>';

const Cart = new EntitySchema({
  name: 'cart',
  columns: { id: { type: Number, primary: true }, state: { type: String } },
});

const SCRIPTS = {
  'Stepwise.js': `/**
    * @Param integer lines = 1
    * @Inject("GATE") Gate gate
    */
    let count = 0;
    for (let step = 1; step <= 5; step++) {
      for (let i = 0; i < lines; i++) $LOG.info('Checked order ' + ++count + '.');
      $RUN.progress(step, 5);
      await gate.wait();
    }
    return 'All checked';`,
  'Broken.js': `/** @Param string note */
    $LOG.warn(note);
    $LOG.error('First line\\n  second line');
    throw new Error(note);`,
  'Risky.js': `/** @RequiresApproval */ return 'Went ahead';`,
};

const TIDY = `/** @Resource DataSource ds */
    await ds.getRepository('cart').update({ state: 'open' }, { state: 'expired' });
    await ds.getRepository('cart').delete({ id: 1 });`;

/** `step` lets `Stepwise` go on. */
async function open(settings) {
  const gate = new EventEmitter();
  const providers = [{ provide: 'GATE', useValue: { wait: () => once(gate, 'open') } }];
  const opened = await openConsole({ app: SCRIPTS, providers, ...settings });
  async function start(name, body = {}, as = 'admin') {
    const route = name === 'eval' ? 'api/eval' : `api/scripts/${name}/runs`;
    const hash = `#/runs/${(await opened.call(as, 'POST', route, { wait: false, ...body })).body.id}`;
    await opened.page.goto(`${opened.url}${hash}`);
    return hash;
  }
  async function step() {
    await expect.poll(() => gate.listenerCount('open')).toBeGreaterThan(0);
    gate.emit('open');
  }
  return { ...opened, start, step };
}

const see = (page, text) => page.getByText(text, { exact: true }).waitFor();
const button = (page, name) => page.getByRole('button', { name });
const linesOf = (page) => page.locator('.run-line-text').allTextContents();
const orders = (count) => Array.from({ length: count }, (_, index) => `Checked order ${index + 1}.`);
const setHidden = (page, value) =>
  page.evaluate(`Object.defineProperty(document, 'hidden', { value: ${value}, configurable: true });
    document.dispatchEvent(new Event('visibilitychange'))`);

describe.each(ADAPTERS)('a run on %s', (adapter) => {
  test('is followed through a dropped connection, a hidden tab, a closed tab and too many streams', async () => {
    const expected = [/ERR_INCOMPLETE_CHUNKED|ERR_INTERNET_DISCONNECTED|status of 429/];
    const options = { limits: { openStreams: 1 } };
    const { page, app, url, start, step } = await open({ adapter, as: 'operator', options, browser: { expected } });
    let streams = 0;
    app.getHttpServer().on('request', (request, response) => {
      if (!request.url.includes('/events')) return;
      streams += 1;
      response.on('close', () => (streams -= 1));
    });
    const streaming = page.waitForResponse(/events/);
    const hash = await start('Stepwise', { params: { lines: 2 }, reason: 'Monthly check' }, 'operator');
    await streaming;
    await see(page, '1 of 5 (20%)');
    await see(page, 'Monthly check');
    await expectAccessible(page);
    await shot(page, 'run-live');

    await page.context().setOffline(true);
    app.getHttpServer().closeAllConnections();
    await page.getByText('Reconnecting…').waitFor();
    await step();
    await page.context().setOffline(false);
    await expect.poll(() => linesOf(page)).toEqual(orders(4));
    await page.getByText('Reconnecting…').waitFor({ state: 'detached' });

    const released = page.waitForEvent('requestfailed', (request) => request.url().includes('events'));
    await setHidden(page, true);
    await released;
    await expect.poll(() => streams).toBe(0);
    await step();
    await setHidden(page, false);
    await expect.poll(() => linesOf(page)).toEqual(orders(6));

    const second = await visit(url, { as: 'only-view', expected });
    const refused = second.waitForResponse((response) => response.status() === 429);
    await second.goto(`${url}${hash}`);
    await refused;
    await step();
    await expect.poll(() => linesOf(second)).toEqual(orders(8));
    expect(await button(second, 'Cancel run').count()).toBe(0);
    await second.close();

    const again = await page.context().newPage();
    await page.close();
    await step();
    await again.goto(`${url}#token=operator`);
    await again.getByRole('link', { name: 'History' }).click();
    await again.locator(`a[href="${hash}"]`).click();
    await expect.poll(() => linesOf(again)).toEqual(orders(10));
    await button(again, 'Cancel run').click();
    await see(again, 'The run was cancelled.');
    expect(await linesOf(again)).toEqual(orders(10));
  });

  test('shows errors as text, changes, SQL, and a request for approval', async () => {
    const imports = [
      TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:', entities: [Cart], synchronize: true }),
    ];
    const { page, app, url, call, start } = await open({
      adapter,
      app: { ...SCRIPTS, 'Tidy.js': TIDY },
      imports,
      browser: { expected: [/status of 404/] },
    });
    await app
      .get(DataSource)
      .getRepository(Cart)
      .insert([1, 2, 3].map((id) => ({ id, state: 'open' })));

    await start('Broken', { params: { note: HOSTILE } });
    await expect.poll(() => linesOf(page)).toEqual([HOSTILE, 'First line', '  second line']);
    await page.getByRole('alert').getByText(HOSTILE, { exact: true }).waitFor();
    await page.getByText('Technical details').click();
    expect(await page.locator('main :is(img, b)').count()).toBe(0);
    await button(page, 'Use the dark theme').click();
    await expectAccessible(page);
    await shot(page, 'run-failed-dark');
    await button(page, 'Use the light theme').click();
    await button(page, 'Go to line 4').click();
    await page.waitForURL(/#\/scripts\/Broken\?line=4&column=11/);

    await start('eval', { source: `const total = 1;\nthrow new Error('No luck');` });
    await page.locator('.cm-content').getByText('total').waitFor();
    await button(page, 'Go to line 2').click();
    await expect.poll(() => page.evaluate('document.activeElement.className')).toContain('cm-content');

    await page.setViewportSize(PHONE);
    await start('Tidy', { dryRun: true, traceSql: true });
    await see(page, '3 rows changed');
    await see(page, '1 row deleted');
    await page.getByText('2 SQL statements').click();
    await expectAccessible(page);
    await shot(page, 'run-changes-phone');
    await page.getByRole('tab', { name: 'SQL' }).click();
    await page.getByRole('row', { name: /UPDATE.*Parameters:.*expired/ }).waitFor();
    await expectAccessible(page);
    await shot(page, 'run-sql-phone');

    await start('Risky');
    await page.getByText('a second person has to approve').waitFor();
    await shot(page, 'run-pending-phone');
    await button(page, 'Withdraw request').click();
    await see(page, 'Cancelled');
    const hash = await start('Risky');
    await see(page, 'Waiting for approval');
    await call('admin2', 'POST', `api/${hash.slice(2)}/approve`);
    await page.getByRole('tabpanel').getByText('Went ahead').waitFor();
    await see(page, 'admin2');

    await page.goto(`${url}#/runs/unknown`);
    await page.getByText('There is no run').waitFor();
  });

  test('with 100,000 log lines draws few of them, live and later, and loses none', async () => {
    const { page, start, step } = await open({ adapter, options: { limits: { logLines: 100_000 } } });
    await start('Stepwise', { params: { lines: 20_000 } });
    await see(page, 'Checked order 20000.');
    for (let count = 0; count < 4; count++) await step();
    await see(page, 'Checked order 100000.');
    expect((await linesOf(page)).length).toBeLessThan(100);
    await page.getByLabel('Filter the log').fill('ORDER 7777');
    await see(page, '11 of 100,000');
    await step();
    await see(page, 'Succeeded');
    expect(await linesOf(page)).toHaveLength(11);
    const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download log').click()]);
    const saved = readFileSync(await download.path(), 'utf8').replace(/^\S+ INFO /gm, '');
    expect(saved === `${orders(100_000).join('\n')}\n`).toBe(true);

    await page.reload();
    await page.getByRole('tabpanel').getByText('All checked').waitFor();
    await page.getByRole('tab', { name: 'Log' }).click();
    await see(page, 'Checked order 1.');
    await page.getByRole('group', { name: 'Log lines' }).press('End');
    await see(page, 'Checked order 100000.');
    expect((await linesOf(page)).length).toBeLessThan(100);
  });
});
