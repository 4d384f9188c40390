import { describe, expect, test } from 'vitest';
import { ADAPTERS, expectAccessible, openConsole, PHONE, shot, visit } from './support.js';

const script = (annotations, body = '1') => `/**\n${annotations.map((line) => ` * ${line}\n`).join('')} */\n${body}\n`;

const app = {
  'WarmCache.js': script(['@Description("Loads the catalogue into memory")', '@Startup(order = 1)']),
  'SyncRates.js': script(
    ['@Startup(order = 2, required = false)'],
    'throw new Error("The <b>bank</b> did not answer");',
  ),
  'SeedDemo.js': script(['@Description("Fills an empty shop")', '@Startup(order = 3)', '@Profile("demo")']),
  'ExpireCarts.js': script(['@Description("Removes old carts")', '@Schedule("30 4 * * *", zone = "Europe/Berlin")']),
  'Payroll.js': script(['@Schedule("0 6 1 * MON")']),
  'OpenOrders.js': script(
    ['@Metric(name = "shop_orders", help = "Orders by status")'],
    'return [{ status: "open", value: 1204 }, { status: "held", value: 3 }];',
  ),
};
const user = { 'reports/Sales.js': 'const rows = [];\nconst = rows.length;\n' };

const itemsOf = async (page, name) =>
  (await page.getByRole('list', { name }).getByRole('listitem').allInnerTexts()).map((text) =>
    text.replace(/\s+/g, ' '),
  );
const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

describe.each(ADAPTERS)('the overview on %s', (adapter) => {
  test('shows how the scripts are doing, and switches them for an editor only', async () => {
    const { page, url, scripts } = await openConsole({ adapter, app, user });
    await expect.poll(() => itemsOf(page, 'Recent failures')).toEqual(like(/SyncRates.*Failed The <b>bank<\/b>/));
    const counts = page.getByRole('group', { name: 'Counts' });
    await expect
      .poll(() => counts.textContent())
      .toBe('Scripts on 5 of 6Load problems 1Failures in 24 hours 1Waiting for approval 0');
    expect(await itemsOf(page, 'Load problems')).toEqual(like(/^reports\/Sales.js:2:7 .* const = rows.length;$/));
    expect(await itemsOf(page, 'Startup sequence')).toEqual(
      like(/^1 WarmCache [\d.]+ m?s Succeeded/, /^2 SyncRates .* Failed The <b>bank/, /^3 SeedDemo Off .*demo/),
    );
    expect(await itemsOf(page, 'Schedules')).toEqual(
      like(/At 04:30, every day \(Europe\/Berlin\) Next.*(0[23]:30:00.*){3}/, /0 6 1 \* MON/),
    );
    expect(await itemsOf(page, 'Metrics')).toEqual(like(/shop_orders.*status: open 1,204 status: held 3/));
    expect(await page.getByRole('switch', { name: 'SeedDemo' }).isDisabled()).toBe(true);
    await page.getByText(/^Locked: .*demo/).waitFor();
    await expectAccessible(page);
    await shot(page, 'overview');

    await page.getByRole('switch', { name: 'ExpireCarts' }).press('Space');
    await page.getByRole('switch', { name: 'ExpireCarts', checked: false }).waitFor();
    expect(scripts.describe('ExpireCarts').enabled).toBe(false);
    expect((await itemsOf(page, 'Schedules'))[0]).toMatch(/It was switched off\.$/);
    await page.getByRole('link', { name: 'All failures' }).click();
    await page.getByRole('row', { name: /SyncRates/ }).waitFor();

    const phone = await visit(url, { as: 'only-approve', viewport: PHONE, colorScheme: 'dark' });
    await expect.poll(() => itemsOf(phone, 'Switches')).toContain('Payroll On');
    expect(await phone.getByRole('switch').count()).toBe(0);
    await expectAccessible(phone);
    await shot(phone, 'overview-phone');
  });
});
