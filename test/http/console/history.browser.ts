import { describe, expect, test } from 'vitest';
import { ADAPTERS, expectAccessible, openConsole, PHONE, shot, visit } from './support.js';

const app = { 'CountOrders.js': '42', 'SyncRates.js': 'throw new Error("The <b>bank</b> did not answer");' };
const rowsOf = (page) => page.locator('tbody tr');
const expectRows = (page, count) => expect.poll(() => rowsOf(page).count()).toBe(count);

describe.each(ADAPTERS)('history and audit on %s', (adapter) => {
  test('filter, page and travel as links', async () => {
    const browser = {
      permissions: ['clipboard-read', 'clipboard-write'],
      timezoneId: 'Asia/Tokyo',
      expected: [/status of 400/],
    };
    const { page, url, call } = await openConsole({ adapter, app, hash: '#/runs', browser });
    await page.getByText('No runs yet').waitFor();
    for (let count = 0; count < 50; count++) await call('operator', 'POST', 'api/scripts/CountOrders/runs');
    await call('admin', 'POST', 'api/eval', { source: '1', dryRun: true });
    const failed = (await call('admin', 'POST', 'api/scripts/SyncRates/runs', { reason: 'Rates look stale' })).body;
    await call('operator', 'PATCH', 'api/scripts/SyncRates', { enabled: false });

    await page.reload();
    await expectRows(page, 50);
    await shot(page, 'history');
    await page.getByRole('link', { name: 'Older' }).click();
    await expectRows(page, 2);
    await page.getByLabel('Status').selectOption('Any failure');
    await page.getByText('The <b>bank</b> did not answer').waitFor();
    await page.getByLabel('From').fill('2020-01-31T09:00');
    await page.getByLabel('Person').fill('admin');
    await page.getByRole('button', { name: 'Copy link' }).click();
    await page.getByText('Link copied').waitFor();
    const link = new URL(await page.evaluate('navigator.clipboard.readText()'));
    expect(decodeURIComponent(link.hash)).toBe(
      '#/runs?status=failed,timed-out,interrupted&since=2020-01-31T00:00:00.000Z&caller=admin',
    );

    const phone = await visit(url, { as: 'operator', hash: link.hash, viewport: PHONE, colorScheme: 'dark' });
    await expectRows(phone, 1);
    expect(await phone.getByLabel('From').inputValue()).toBe('2020-01-31T00:00');
    expect(await phone.getByRole('link', { name: 'SyncRates' }).getAttribute('href')).toBe('#/tasks/SyncRates');
    await expectAccessible(phone);
    await shot(phone, 'history-phone');
    await rowsOf(phone).getByRole('link').first().click();
    await phone.getByText('Rates look stale').waitFor();
    expect(phone.url()).toContain(`#/runs/${failed.id}`);

    await page.getByLabel('Script', { exact: true }).fill('absent');
    await page.keyboard.press('Enter');
    await page.getByText('No runs match').waitFor();
    await page.goto(`${url}#/runs?since=yesterday`);
    await page.getByRole('alert').getByText('since').waitFor();
    await page.getByRole('link', { name: 'Clear filters' }).click();
    await expectRows(page, 50);

    await page.getByRole('link', { name: 'Audit' }).click();
    const openRun = page.getByRole('row', { name: /admin run SyncRates/ }).getByRole('link', { name: 'Open run' });
    expect(await openRun.getAttribute('href')).toBe(`#/runs/${failed.id}`);
    await shot(page, 'audit');
    await page.getByLabel('Outcome').selectOption('Refused');
    await page.getByLabel('Person').fill('operator');
    await page.keyboard.press('Enter');
    await page.reload();
    await expectRows(page, 1);
    expect(await rowsOf(page).innerText()).toMatch(/operator\s+switch Refused\s+SyncRates.*"edit"/s);
    await expectAccessible(page);
  });
});
