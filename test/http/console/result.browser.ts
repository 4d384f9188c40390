import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ADAPTERS, expectAccessible, openConsole, PHONE, shot } from './support.js';

const HTML = '<img src=x onerror=alert(1)>';
const NOTE = `${'Leave the parcel with the neighbour. '.repeat(12)}The end.`;
const ORDERS = Array.from({ length: 10_000 }, (_, n) => ({
  id: n + 1,
  city: ['Oslo', 'Lyon', 'Porto', 'Graz'][n % 4],
  total: (((n * 7919) % 10_000) / 4).toFixed(2),
  placed: new Date(Date.UTC(2030, 0, 1, n)).toISOString(),
  note: n === 1 ? NOTE : null,
}));

async function openResults(adapter, values) {
  const scripts = Object.entries(values).map(([name, value]) => [
    `${name}.js`,
    `JSON.parse(${JSON.stringify(JSON.stringify(value))});`,
  ]);
  const options = { limits: { sourceBytes: 2_000_000 } };
  const { page, url, call } = await openConsole({ adapter, app: Object.fromEntries(scripts), options });
  const button = (name) => page.getByRole('button', { name, exact: true });
  async function show(name) {
    const { body } = await call('admin', 'POST', `api/scripts/${name}/runs`, {});
    await page.goto(`${url}#/runs/${body.id}`);
    await page.getByRole('heading', { name, level: 1 }).waitFor();
  }
  async function download(kind) {
    const [file] = await Promise.all([page.waitForEvent('download'), button(`Download ${kind}`).click()]);
    return { name: file.suggestedFilename(), text: readFileSync(await file.path(), 'utf8') };
  }
  return { page, button, show, download };
}

describe.each(ADAPTERS)('results on %s', (adapter) => {
  test('scrolls, sorts, filters and downloads 10,000 rows, and opens them as a tree', async () => {
    const { page, button, show, download } = await openResults(adapter, { orders: ORDERS });
    await show('orders');
    const rows = page.getByRole('table', { name: 'Result' }).locator('tbody tr[aria-rowindex]');
    const idOf = (row) => row.locator('td').first().innerText();
    await page.getByText('10,000 rows').waitFor();
    await shot(page, 'result-table');
    await page.getByRole('button', { name: /^Leave the parcel/ }).click();
    expect(await page.getByRole('dialog').locator('pre').innerText()).toBe(NOTE);
    await page.keyboard.press('Escape');

    const box = page.getByRole('group', { name: 'Rows of the result' });
    await box.press('End');
    await expect.poll(() => idOf(rows.last())).toBe('10000');
    expect(await rows.count()).toBeLessThan(50);
    const total = page.getByRole('columnheader', { name: 'total' });
    expect((await total.boundingBox()).y).toBeCloseTo((await box.boundingBox()).y, -1);
    await button('total').press('Enter');
    await button('total').press('Enter');
    await expect.poll(() => total.getAttribute('aria-sort')).toBe('descending');
    await expect.poll(() => rows.first().innerText()).toContain('2499.75');
    await page.getByLabel('Filter rows').fill('NEIGHBOUR');
    await page.getByText('1 of 10,000 rows').waitFor();
    expect(await idOf(rows)).toBe('2');
    await expectAccessible(page);

    const csv = await download('CSV');
    expect(csv.name).toMatch(/^orders-.+\.csv$/);
    expect(csv.text.split('\r\n')).toHaveLength(10_002);
    expect((await download('JSON')).text).toBe(`${JSON.stringify(ORDERS, null, 2)}\n`);

    await button('Tree').click();
    const [tree, items] = [page.getByRole('tree'), page.getByRole('treeitem')];
    await expect.poll(() => items.count()).toBe(101);
    for (const key of ['End', 'Enter', 'ArrowRight', 'ArrowRight']) await tree.press(key);
    await page.getByRole('treeitem', { name: 'id: 101', exact: true, selected: true }).waitFor();
    await shot(page, 'result-tree');
    for (const key of ['ArrowLeft', 'ArrowLeft']) await tree.press(key);
    await expect.poll(() => items.count()).toBe(201);
  });

  test('draws series, keeps markup as text, and says when a result is missing or cut', async () => {
    const values = {
      margins: ['Garden furniture and tools', 'Kitchen', 'Toys', 'Books'].map((range, n) => ({
        range,
        spring: 4200 - n * 1900,
        autumn: 900.5 * n + 300,
      })),
      sales: Array.from({ length: 30 }, (_, n) => ({
        day: new Date(Date.UTC(2030, 2, n + 1)).toISOString().slice(0, 10),
        sales: 900 + n * 30 + ((n * 317) % 400),
        refunds: -((n * 131) % 300),
      })),
      markup: JSON.parse(`[{"__proto__":"${HTML}","${HTML}":1},{"__proto__":"__proto__","${HTML}":2}]`),
      single: 1234.5,
      nothing: null,
      deep: Array.from({ length: 40 }).reduce((inner) => ({ inner }), HTML),
    };
    const { page, button, show, download } = await openResults(adapter, values);
    await show('sales');
    await page.getByRole('img', { name: /^Line chart by day\. sales ranges from 900 \(2030-03-01\)/ }).waitFor();
    await shot(page, 'result-lines');
    await button('Use the dark theme').click();
    await page.setViewportSize(PHONE);
    await expect
      .poll(async () => (await page.locator('[role=img] > svg').getAttribute('width')) < PHONE.width)
      .toBe(true);
    await shot(page, 'result-lines-phone');
    await show('margins');
    const bars = page
      .getByRole('img', { name: /^Bar chart by range\. spring ranges from -1500 \(Books\)/ })
      .locator('rect');
    await expect.poll(() => bars.count()).toBe(8);
    const [gain, loss] = [await bars.nth(0).boundingBox(), await bars.nth(6).boundingBox()];
    expect(loss.x + loss.width).toBeCloseTo(gain.x, 0);
    expect(await page.getByRole('list', { name: 'Legend' }).innerText()).toMatch(/spring\s+autumn/);
    await expectAccessible(page);
    await shot(page, 'result-bars-phone');

    await show('markup');
    await expect.poll(() => page.locator('.result th').allInnerTexts()).toEqual(['__proto__', HTML]);
    expect(await page.locator('.result td').allInnerTexts()).toEqual([HTML, '1', '__proto__', '2']);
    await shot(page, 'result-table-phone');
    await button('Chart').click();
    await page.getByRole('list', { name: 'Legend' }).getByText(HTML).waitFor();
    expect(await page.locator('.result img').count()).toBe(0);
    await button('Tree').click();
    await page.getByRole('treeitem').first().click();
    await page.getByRole('treeitem', { name: `__proto__: "${HTML}"`, exact: true }).waitFor();
    await expectAccessible(page);
    expect(JSON.stringify(JSON.parse((await download('JSON')).text))).toBe(JSON.stringify(values.markup));

    await show('single');
    await page.getByText('1234.5', { exact: true }).waitFor();
    await shot(page, 'result-single');
    await show('deep');
    await page.getByText('only part of the result').waitFor();
    expect((await download('JSON')).name).toMatch(/-partial\.json$/);
    await show('nothing');
    await page.getByRole('tab', { name: 'Result' }).click();
    await page.getByText('The script returned nothing.').waitFor();
  });
});
