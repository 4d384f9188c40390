import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { button, expectCursorIn, expectText, recoverDraft, write } from './authoring.js';
import { ADAPTERS, expectAccessible, openConsole, PHONE, shot } from './support.js';

const PURGE = `/**
 * @Param integer days = 30
 * @Param(secret = true) string apiKey
 * @Resource DataSource db
 */
await db.query('DELETE FROM cart WHERE idle > ?', [days]);
return db.query('SELECT idle FROM cart');`;

describe.each(ADAPTERS)('scratch on %s', (adapter) => {
  test('runs dry until it is switched, shows faults at their line, and saves as a script', async () => {
    const imports = [TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' })];
    const browser = { expected: [/status of 4(00|12)/] };
    const user = { 'taken.js': 'return 1;' };
    const { page, app, scripts } = await openConsole({ adapter, imports, user, hash: '#/scratch', browser });
    const db = app.get(DataSource);
    await db.query('CREATE TABLE cart AS SELECT 5 AS idle UNION SELECT 70');
    const press = (key) => page.keyboard.press(`ControlOrMeta+${key}`);
    await button(page, 'Dry run').click();
    await page.getByText('Hello, world').first().waitFor();

    await write(page, PURGE);
    await press('Enter');
    await page.locator('input[aria-invalid="true"]').fill('hunter2');
    await press('Enter');
    await page.getByRole('tab', { name: /SQL\s*2/ }).click();
    await page.getByRole('tabpanel').getByText('DELETE FROM cart').waitFor();
    expect(await db.query('SELECT * FROM cart')).toHaveLength(2);
    await expectAccessible(page);
    await shot(page, 'scratch');

    await page.getByRole('switch', { name: 'Commit changes' }).check();
    await page.getByText('Changes are real and permanent').waitFor();
    await button(page, 'Run and commit').click();
    await expect.poll(() => db.query('SELECT * FROM cart'), { timeout: 20_000 }).toHaveLength(1);
    await button(page, 'Use the dark theme').click();
    await page.setViewportSize(PHONE);
    await expectAccessible(page);
    await shot(page, 'scratch-commit-phone');
    expect(await page.evaluate('JSON.stringify([localStorage, sessionStorage])')).not.toContain('hunter2');
    await page.reload();
    await expectText(page, PURGE);
    expect(await page.getByRole('switch').isChecked()).toBe(false);

    await write(page, 'const cart = null;\ncart.close();\nreturn 1;');
    await press('Enter');
    await expectCursorIn(page, 'cart.close()');
    await write(page, 'const a = 1;\nconst = 2;\nreturn a;');
    await press('Enter');
    await button(page, 'Line 2').click();
    await expectCursorIn(page, 'const = 2');

    await write(page, 'return 42;');
    await press('s');
    await page.getByLabel('Name').fill('taken');
    await button(page, 'Save').click();
    await page.getByText('exists already').waitFor();
    await page.getByLabel('Name').fill('answer');
    await button(page, 'Save').click();
    await page.getByRole('heading', { name: 'answer' }).waitFor();
    expect([await scripts.run('answer'), await scripts.run('taken')]).toEqual([42, 1]);
  });

  test('loses no draft to another tab, a closed tab, another user or a full storage', async () => {
    const { page, url } = await openConsole({ adapter, hash: '#/scratch' });
    await write(page, '// first');
    // A tab that is opened so inherits the session storage, as a duplicated one does.
    const [twin] = await Promise.all([page.waitForEvent('popup'), page.evaluate('void open(location.href)')]);
    await expectText(twin, '// first');
    await write(twin, '// second');
    await page.getByRole('link', { name: 'Scripts' }).click();
    await page.reload();
    await page.getByRole('link', { name: 'Scratch' }).click();
    await expectText(page, '// first');
    await twin.reload();
    await expectText(twin, '// second');
    await twin.close();
    await recoverDraft(page);
    await expectText(page, '// second');
    await recoverDraft(page);
    await expectText(page, '// first');

    await page.goto(`${url}#token=admin2`);
    await page.getByText('admin2').waitFor();
    await page.getByRole('link', { name: 'Scratch' }).click();
    await expectText(page, 'Hello');
    expect(await button(page, 'Review drafts').count()).toBe(0);

    await page.evaluate(`Storage.prototype.setItem = () => { throw new Error('full'); }; 0`);
    await write(page, '// at risk');
    await page.getByRole('link', { name: 'Scripts' }).click();
    await page.getByRole('link', { name: 'Scratch' }).click();
    await expectText(page, '// at risk');
    await page.getByText('lost when the tab closes').waitFor();
    const [warning] = await Promise.all([page.waitForEvent('dialog'), page.close({ runBeforeUnload: true })]);
    expect(warning.type()).toBe('beforeunload');
    await warning.accept();
  });
});
