import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../../support/app.js';
import { expectAccessible, openConsole, PHONE, shot, visit } from './support.js';

const app = {
  'Reprice.js': `/** @RequiresApproval
    @Param(columns = {"sku", "price: decimal", "from?: day"}) Csv rows */ rows.length`,
  'Refund.js': '/** @RequiresApproval @Param Claim claim @Param any[] lines */ 1',
};
const button = (page, name) => page.getByRole('button', { name, exact: true });
const firstRow = (place) => place.locator('tbody tr').first().locator('td').allInnerTexts();

async function template(page) {
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download a template').click()]);
  return readFileSync(await download.path(), 'utf8');
}

test('an operator corrects a file until it is read, and the approver sees the same rows', async () => {
  const { page, url, call } = await openConsole({ as: 'operator', hash: '#/tasks/Reprice', app });
  await page.getByText('Columns: sku, price (a number), from (a day, may be blank).').waitFor();
  expect(await template(page)).toBe('\uFEFFsku,price,from\r\n');

  const file = join(tempFolder(), 'prices.csv');
  async function choose(lines) {
    writeFileSync(file, Buffer.from(`Supplier:;Acme\r\n\r\nSKU;Colour;Price;From\r\n${lines}`, 'latin1'));
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.locator('input[type=file]').click()]);
    await chooser.setFiles(file);
  }
  await choose('Café;red;;\r\nTEA;;2,5;01/02/2026\r\nTotal;;2,5;');
  expect((await page.getByRole('alert').innerText()).split('\n')).toEqual([
    'This cannot be read as CSV: it has 3 faults.',
    'Row 4, column "price": the cell is blank. Fill it in.',
    expect.stringMatching(/^Row 5, column "from".*day or the month first/),
    expect.stringMatching(/^Row 6 looks like a row of totals/),
  ]);
  await expectAccessible(page);
  await shot(page, 'csv-faults');

  await choose(
    `Café;red;1.250,50;\r\n${Array.from({ length: 11 }, (_, n) => `TEA-${n};;2,5;31/01/2026`).join('\r\n')}`,
  );
  await page.getByText('The first 10 of 12 rows').waitFor();
  await page.getByText('Columns that are left out: Colour').waitFor();
  const expected = ['Café', '1250.50', '(empty)'];
  expect(await firstRow(page.getByRole('group', { name: 'Preview of Rows' }))).toEqual(expected);
  await expectAccessible(page);
  await shot(page, 'csv-preview');
  await button(page, 'Ask for approval…').click();
  await expect.poll(() => firstRow(page.getByRole('dialog')), { timeout: 10_000 }).toEqual(expected);
  await shot(page, 'csv-confirm');
  await Promise.all([page.waitForResponse(/Reprice\/runs/), button(page, 'Send the request').click()]);

  const [{ id }] = (await call('admin', 'GET', 'api/runs')).body.items;
  const approver = await visit(url, { hash: `#/approvals/${id}`, viewport: PHONE });
  await button(approver, 'Show more rows').click();
  await approver.getByRole('cell', { name: 'TEA-10' }).waitFor();
  expect(await firstRow(approver)).toEqual(expected);
  await expectAccessible(approver);
  await shot(approver, 'csv-approver');
});

test('the template has semicolons where numbers have a decimal comma', async () => {
  const { page } = await openConsole({ hash: '#/tasks/Reprice', app, browser: { locale: 'de-DE' } });
  expect(await template(page)).toBe('\uFEFFsku;price;from\r\n');
});

test('the approver sees all of a value that only resembles a file or a table', async () => {
  const { page, url, call } = await openConsole({ app });
  const params = { claim: { cents: 990_000, base64: 'aGk=' }, lines: [{ id: 1 }, { id: 2, cents: 770_000 }] };
  const { body } = await call('operator', 'POST', 'api/scripts/Refund/runs', { params });
  await page.goto(`${url}#/approvals/${body.id}`);
  for (const [name, value] of Object.entries(params))
    expect(await page.locator(`dt:text-is("${name}") + dd`).innerText()).toBe(JSON.stringify(value));
});
