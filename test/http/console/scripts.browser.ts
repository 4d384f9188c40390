import { describe, expect, test } from 'vitest';
import { button, expectCursorIn, expectText, recoverDraft, sendRequest, write } from './authoring.js';
import { ADAPTERS, expectAccessible, openConsole, PHONE, shot, visit } from './support.js';

const app = {
  'Discount.js': '/**\n * @Description("The discount for an order")\n * @Overridable\n */\nreturn 5;',
  'Nightly.js': `/**
 * @Description("Add up the sales of the day")
 * @Schedule("0 3 1 1 *")
 * @RolesAllowed({"finance"})
 * @Timeout("30s")
 */
return 'sums';`,
};
const user = { 'report.js': 'return 1;' };

const press = (page, key) => page.keyboard.press(`ControlOrMeta+${key}`);
const tab = (page, name) => page.getByRole('tab', { name }).click();
const confirm = (page, name) => button(page.getByRole('dialog'), name).click();
const eventually = (read) => expect.poll(read, { timeout: 20_000 });

describe.each(ADAPTERS)('scripts on %s', (adapter) => {
  test('lists, overrides and creates scripts', async () => {
    const browser = { expected: [/status of 400/] };
    const { page, url, scripts } = await openConsole({ adapter, app, user, hash: '#/scripts', browser });
    await button(page, 'New script').click();
    await page.getByLabel('Name', { exact: true }).fill('stock..count');
    await button(page, 'Open the editor').click();
    await page.getByText('single dots').waitFor();
    await page.getByLabel('Name', { exact: true }).fill('stock.count');
    await button(page, 'Open the editor').click();
    await write(page, 'return 7;');
    await page.getByRole('link', { name: 'All scripts' }).click();
    await page.getByRole('row', { name: /stock.count Unsaved draft/ }).waitFor();
    await expectAccessible(page);
    await shot(page, 'scripts');
    await page.getByLabel('Search scripts').fill('STOCK');
    await eventually(() => page.getByRole('table').getByRole('link').allInnerTexts()).toEqual(['stock.count']);
    await page.getByRole('link', { name: 'stock.count' }).click();
    await button(page, 'Save').click();
    await page.getByText('Saved stock.count').waitFor();
    expect(await scripts.run('stock.count')).toBe(7);

    await page.goto(`${url}#/scripts/Nightly?line=5&column=4`);
    await expectCursorIn(page, '@Timeout');
    await page.getByText('needs one of these roles: finance').waitFor();
    expect(await button(page, 'Override').count()).toBe(0);
    await tab(page, 'Details');
    await page.getByRole('row', { name: 'Timeout 30.0 s The header' }).waitFor();
    await shot(page, 'script-details');

    await page.goto(`${url}#/scripts/Discount`);
    await button(page, 'Override').click();
    await write(page, 'return 10;');
    await press(page, 's');
    await button(page, 'Remove override').click();
    expect(await scripts.run('Discount')).toBe(10);
    await confirm(page, 'Remove override');
    await expectText(page, 'return 5;');
    expect(await scripts.run('Discount')).toBe(5);

    const reader = await visit(url, { as: 'only-approve', hash: '#/scripts' });
    await reader.getByText('needs the permission "view"').waitFor();
  });

  test('runs, settles conflicts, deletes and restores', async () => {
    const browser = { expected: [/status of 412/] };
    const { page, call, scripts } = await openConsole({ adapter, user, hash: '#/scripts/report', browser });
    const saveAsOther = (source) => call('admin2', 'PUT', 'api/scripts/report', { source });
    const actions = async () => (await call('admin', 'GET', 'api/runs')).body.items.map(({ action }) => action);
    await button(page, 'Dry run').click();
    await page.getByText('Succeeded').waitFor();
    await write(page, "return 'mine';");
    await press(page, 'Enter');
    await eventually(actions).toEqual(['eval', 'run']);
    await expectAccessible(page);
    await shot(page, 'script-editor');

    await saveAsOther("return 'theirs';");
    await page.reload();
    await page.getByText('changed after your draft began').waitFor();
    await press(page, 's');
    await page.getByRole('dialog').getByText("'theirs'").waitFor();
    await expectAccessible(page);
    await shot(page, 'script-conflict');
    await button(page, 'Go on editing').click();
    await press(page, 's');
    await button(page, 'Take theirs').click();
    await expectText(page, 'theirs');
    await recoverDraft(page);
    await button(page, 'Save').click();
    await button(page, 'Keep mine').click();
    await page.getByText('Saved report').waitFor();
    expect(await scripts.run('report')).toBe('mine');

    await button(page, 'Delete').click();
    await confirm(page, 'Delete');
    await page.getByText('No script has this name').waitFor();
    await tab(page, 'Revisions');
    await page.getByRole('button', { name: /admin2/ }).click();
    await button(page, 'Restore this revision').click();
    await button(page, 'Delete').waitFor();
    expect(await scripts.run('report')).toBe('theirs');
    await tab(page, 'Revisions');
    await page.getByRole('tabpanel').getByText("'mine'").last().waitFor();
    await button(page, 'Use the dark theme').click();
    await shot(page, 'script-revisions');
    await page.setViewportSize(PHONE);
    await expectAccessible(page);
    await shot(page, 'script-revisions-phone');
  });

  test('asks for approval of an evaluation, a save and a delete, and keeps the draft', async () => {
    const options = { http: { approveSource: true } };
    const { page, call, scripts } = await openConsole({ adapter, user, options, hash: '#/scripts/report' });
    async function approve(action, reason) {
      await sendRequest(page, reason);
      const [request] = (await call('admin2', 'GET', 'api/runs?status=pending-approval')).body.items;
      expect(request).toMatchObject({ action, reason });
      await call('admin2', 'POST', `api/runs/${request.id}/approve`, {});
    }
    await write(page, 'return 2;');
    await press(page, 'Enter');
    await approve('eval', 'Try it');
    await page.getByText('Succeeded').waitFor();
    await page.getByText('Unsaved draft').waitFor();

    await press(page, 's');
    await approve('save', 'Count twice');
    await page.getByText('Unsaved draft').waitFor({ state: 'detached' });
    expect(await scripts.run('report')).toBe(2);
    await button(page, 'Delete').click();
    await approve('delete', 'Unused');
    await page.getByText('No script has this name').waitFor();
  });

  test.each([
    ['run-only', { mode: 'run-only' }],
    ['needs the permission "edit"', { permissions: { edit: ['developer'], eval: ['developer'] } }],
  ])('is read-only, and says "%s"', async (why, http) => {
    const { page } = await openConsole({ adapter, user, options: { http }, hash: '#/scripts/report' });
    await page.getByText(why).waitFor();
    await write(page, 'changed');
    await press(page, 's');
    await page.getByText('This script is read-only.').waitFor();
    await expectText(page, 'return 1;');
    expect(await page.getByRole('button', { name: /Save|Delete/ }).count()).toBe(0);
  });
});

test('warnings show on the page of a script, and as marks in the editor', async () => {
  const source = `/** @Param int days */
const fs = require('node:fs');
async function main() {
  [1, 2].forEach(async (day) => $LOG.info(day));
  process.exit(0);
}`;
  const { page } = await openConsole({ user: { 'tidy.js': source }, hash: '#/scripts/tidy' });
  await page.getByText('Line 3: Nothing calls "main"').waitFor();
  await eventually(() => page.locator('.cm-lintRange-warning').allInnerTexts()).toEqual(
    expect.arrayContaining(['days', 'require', 'main', 'forEach', 'process']),
  );
  await button(page, '5 warnings').waitFor();
  await expectAccessible(page);
  await shot(page, 'script-warnings');
  await page.getByText('2 more').click();
  await page.getByText('Line 5: process.exit').waitFor();
  await write(page, 'return 1;');
  await button(page, 'Save').click();
  await page.getByText('Saved tidy').waitFor();
  await eventually(() => page.locator('.notice.warning, .cm-lintRange-warning').count()).toBe(0);
});
