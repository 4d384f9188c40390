import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { ADAPTERS, expectAccessible, openConsole, PHONE, shot, visit } from './support.js';

const HOSTILE = '<img src=x onerror=alert(1)>';
const script = (header, body = 'return 1;') => `/**\n${header.map((line) => ` * ${line}\n`).join('')} */\n${body}`;

const app = {
  'ExpireCarts.js': script(
    [
      '@Description("Close carts that nobody has touched for a while")',
      '@Tags({"carts", "cleanup"})',
      '@Param(description = "Carts idle for longer are closed", min = 1, max = 365) integer olderThanDays = 30',
      '@Resource DataSource db',
    ],
    `await db.query('DELETE FROM cart WHERE idle > ?', [olderThanDays]);`,
  ),
  'SendOffer.js': script(
    [
      '@Description("Mail a discount code to a group of customers")',
      '@Tags({"marketing"})',
      '@Param(pattern = "[A-Z]+") string code',
      '@Param(min = 0, max = 50) number percent = 10',
      '@Param(choices = {"new", "loyal"}) string audience',
      '@Param(choices = {"mail", "sms"}) string[] channels = ["mail"]',
      '@Param(min = "2030-01-01") Date validUntil?',
      '@Param integer[] customerIds = []',
      '@Param(secret = true) string apiKey',
      '@Param Template template?',
      '@Param boolean notifySales = true',
      '@Param boolean urgent?',
    ],
    'return { keyLength: apiKey.length };',
  ),
  'Refund.js': script(['@Description("Pay an order back")', '@RequiresApproval', '@Param integer orderId']),
  'Reprice.js': script(['@RequiresApproval(dryRun = true)']),
  'Reindex.js': script(['@Description("Rebuild the search index")', '@Disabled']),
  'Nightly.js': script(['@Description("Add up the sales of the day")', '@Schedule("0 3 1 1 *")', '@PermitAll']),
  'Discount.js': script(['@Param Order order']),
  'hostile.js': script([
    `@Name("${HOSTILE}")`,
    `@Description("<b>bold</b>${HOSTILE}")`,
    `@Tags({"${HOSTILE}"})`,
    `@Param(description = "${HOSTILE}", choices = {"${HOSTILE}"}) string constructor = "${HOSTILE}"`,
  ]),
};

function openTasks(settings) {
  const imports = [TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' })];
  return openConsole({ as: 'operator', app, imports, ...settings });
}

const button = (page, name) => page.getByRole('button', { name, exact: true });
const namesIn = (page, name) => page.getByRole('list', { name, exact: true }).getByRole('link').allInnerTexts();
const isFocused = (locator) => locator.evaluate((element) => element.matches(':focus'));

async function tabTo(page, locator) {
  await locator.waitFor();
  for (let presses = 0; presses < 30 && !(await isFocused(locator)); presses++) await page.keyboard.press('Tab');
  expect(await isFocused(locator)).toBe(true);
}

describe.each(ADAPTERS)('tasks on %s', (adapter) => {
  test('finds a task, tries it and runs it, by keyboard alone', async () => {
    const { page, call, app: nest } = await openTasks({ adapter });
    const db = nest.get(DataSource);
    await db.query('CREATE TABLE cart AS SELECT 5 AS idle UNION SELECT 70 UNION SELECT 90');
    const { keyboard } = page;
    await tabTo(page, page.getByLabel('Search tasks'));
    expect(await namesIn(page, 'Other scripts')).toEqual(['Discount', 'Nightly']);
    await page.getByText('Disabled: it is marked @Disabled.').waitFor();
    await expectAccessible(page);
    await shot(page, 'tasks');
    await keyboard.type('NOBODY close');
    await tabTo(page, button(page, 'cleanup'));
    await keyboard.press('Space');
    await expect.poll(() => page.url()).toContain('?q=NOBODY+close&tag=cleanup');
    await page.reload();
    await tabTo(page, page.getByRole('link', { name: 'ExpireCarts' }));
    expect(await namesIn(page, 'Tasks')).toEqual(['ExpireCarts']);
    await keyboard.press('Enter');

    await tabTo(page, page.getByLabel('Older than days'));
    await keyboard.type('60\n');
    const verdict = page.getByText('would delete 2 rows in cart');
    await verdict.waitFor();
    expect(await db.query('SELECT * FROM cart')).toHaveLength(3);
    await keyboard.type('0');
    await verdict.waitFor({ state: 'detached' });
    expect(await button(page, 'Dry run').getAttribute('class')).toContain('primary');
    await keyboard.press('Backspace');
    await page.reload();
    await verdict.waitFor();
    await shot(page, 'task-dry-run');

    await tabTo(page, page.getByLabel('Older than days'));
    await keyboard.down('Enter');
    const dialog = page.getByRole('dialog', { name: 'Run ExpireCarts?' });
    await tabTo(page, dialog.getByLabel('Reason'));
    // Held down, so it repeats.
    await keyboard.down('Enter');
    await keyboard.up('Enter');
    expect(await dialog.innerText()).toMatch(/real changes in\s+test[^]*Older than days\s+60[^]*delete 2 rows/);
    await expectAccessible(page);
    await shot(page, 'task-confirm');
    await keyboard.type('Spring cleaning\n');
    await expect.poll(() => db.query('SELECT * FROM cart')).toEqual([{ idle: 5 }]);
    await verdict.first().waitFor({ state: 'detached' });
    const { items } = (await call('admin', 'GET', 'api/runs')).body;
    expect(items).toMatchObject([{ dryRun: false, reason: 'Spring cleaning' }, { dryRun: true }]);
    await expect.poll(() => page.url()).toContain(`?run=${items[0].id}`);
  });

  test('reads each kind of field, shows mistakes beside them, and keeps no secret', async () => {
    const browser = { expected: [/status of 400/], colorScheme: 'dark' };
    const { page, call } = await openTasks({ adapter, hash: '#/tasks/SendOffer', browser });
    const code = page.getByLabel('Code');
    await page.getByLabel('Percent').fill('51');
    await page.getByLabel('Valid until (optional)').pressSequentially('03');
    await page.getByLabel('Customer ids').fill('7\n\n1,5');
    await page.getByLabel('Template').fill('{ oops');
    await button(page, 'Run…').click();
    await expect.poll(() => isFocused(code)).toBe(true);
    expect((await code.boundingBox()).y).toBeGreaterThan(80);
    expect(await page.getByRole('alert').allInnerTexts()).toEqual([
      'Fill this in.',
      'Enter a number from 0 to 50.',
      'Make a choice.',
      'Enter a complete date, with a complete time or none.',
      'Line 3: Enter a whole number.',
      'Fill this in.',
      expect.stringContaining('not valid JSON'),
    ]);
    await expectAccessible(page);
    await shot(page, 'task-mistakes');

    await code.fill('lower');
    await page.getByLabel('Percent').fill('12.5');
    await page.getByLabel('Audience').selectOption('loyal');
    await page.getByLabel('sms').check();
    await page.getByLabel('Valid until (optional)').fill('2030-03-01');
    await page.getByLabel('time in UTC').fill('09:30');
    await page.getByLabel('Customer ids').fill('7\n\n 15 ');
    await page.getByLabel('Api key').fill('hunter2');
    await page.getByLabel('Template').fill('{ "id": 4 }');
    await page.getByLabel('Notify sales').uncheck();
    await button(page, 'Run…').click();
    await page.getByText('No dry run was made with these values.').waitFor();
    expect(await page.getByRole('dialog').innerText()).not.toContain('hunter2');
    await button(page, 'Run now').click();
    await page.getByText('This must be a string that matches').waitFor();
    await expect.poll(() => isFocused(code)).toBe(true);

    await code.fill('SPRING');
    await button(page, 'Dry run').click();
    await page.getByText('saw no changes in the database').waitFor();
    const { body } = await call('admin', 'GET', `api/runs/${page.url().split('run=')[1]}`);
    expect(body.result).toEqual({ keyLength: 7 });
    expect(body.params).toMatchObject({
      percent: 12.5,
      audience: 'loyal',
      channels: ['mail', 'sms'],
      validUntil: '2030-03-01T09:30:00.000Z',
      customerIds: [7, 15],
      template: { id: 4 },
      notifySales: false,
    });
    expect(body.params).not.toHaveProperty('urgent');
    expect(await page.evaluate('JSON.stringify([localStorage, sessionStorage, location])')).not.toContain('hunter2');
    await page.reload();
    expect([await code.inputValue(), await page.getByLabel('Api key').inputValue()]).toEqual(['SPRING', '']);
    await page.setViewportSize(PHONE);
    await expectAccessible(page);
    await shot(page, 'task-phone');
    await button(page, 'Reset the form').click();
    expect(await page.getByLabel('Percent').inputValue()).toBe('10');
  });

  test('asks for approval, finds the run again, keeps markup as text, and gives a viewer no buttons', async () => {
    const browser = { viewport: PHONE };
    const { page, url } = await openTasks({ adapter, hash: '#/tasks/Reprice', browser });
    await button(page, 'Dry run').waitFor();
    await button(page, 'Ask for approval…').waitFor();
    await page.goto(`${url}#/tasks/Refund`);
    await page.getByLabel('Order id').fill('12');
    await button(page, 'Ask for approval of a dry run').click();
    await button(page, 'Send the request').click();
    await page.getByText('The dry run with these values is waiting for approval.').waitFor();
    const address = page.url();
    await page.getByRole('link', { name: 'All tasks' }).click();
    const unfinished = page.getByRole('list', { name: 'Your unfinished runs' }).getByRole('link', { name: 'Refund' });
    expect(`${url}${await unfinished.getAttribute('href')}`).toBe(address);
    await page.getByText(`<b>bold</b>${HOSTILE}`).waitFor();
    expect(await page.locator('main img, main b').count()).toBe(0);
    await expectAccessible(page);
    await shot(page, 'tasks-phone');

    await page.getByRole('link', { name: HOSTILE }).click();
    await button(page, 'Run…').click();
    await page.getByRole('dialog', { name: `Run ${HOSTILE}?` }).waitFor();
    expect(await page.locator('main img, main b').count()).toBe(0);
    await button(page, 'Run now').click();
    await page.getByRole('list', { name: 'Recent runs' }).getByText('Succeeded').waitFor();

    const viewer = await visit(url, { as: 'only-view', hash: '#/tasks/Refund' });
    await viewer.getByText('A run of this task is waiting for approval.').waitFor();
    await viewer.getByText('you may not run it').waitFor();
    expect(await viewer.getByRole('main').getByRole('button').count()).toBe(0);
  });
});
