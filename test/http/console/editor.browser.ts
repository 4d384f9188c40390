import { Injectable } from '@nestjs/common';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { bootHttp } from '../../support/http.js';
import { button, expectCursorIn, write } from './authoring.js';
import { ADAPTERS, expectAccessible, newPage, openConsole, PHONE, shot } from './support.js';

@Injectable()
class CartService {
  closeOlderThan(days) {
    throw new Error(`No cart is ${days} days old`);
  }
}

const SOURCE = `/**
 * @Schedule("*/5 * * * *")
 * @Inject CartService carts
 */
const days = 30;
`;

const eventually = (read) => expect.poll(read, { timeout: 20_000 });
const press = (page, key) => page.keyboard.press(`ControlOrMeta+${key}`);
const linesOf = (page) => page.locator('.bench .cm-line').allTextContents();

describe.each(ADAPTERS)('the editor on %s', (adapter) => {
  test('colours the header, underlines problems, completes, explains and jumps to an error', async () => {
    const { page } = await openConsole({ adapter, providers: [CartService], hash: '#/scratch' });
    const editor = page.locator('.cm-content');
    const { keyboard } = page;
    await editor.fill(SOURCE.replace('@Inject', '@Injct'));
    await eventually(() => page.locator('.cm-lintRange-error').allInnerTexts()).toContain('@Injct');
    await page.getByRole('button', { name: '1 problem' }).click();
    await page.getByRole('option', { name: /Did you mean.*Inject/ }).waitFor();
    await keyboard.press('Escape');

    await editor.fill(SOURCE);
    await eventually(() => page.locator('.cm-lintRange-error').count()).toBe(0);
    expect(await page.locator('.editor-keyword').allInnerTexts()).toEqual(['@Schedule', '@Inject', 'const']);
    expect(await page.locator('.editor-string').allInnerTexts()).toEqual(['"*/5 * * * *"']);

    await keyboard.press('ControlOrMeta+End');
    await keyboard.type('carts.clo');
    const option = page.getByRole('option', { name: /closeOlderThan/ });
    await option.waitFor();
    await shot(page, 'editor-completion');
    await option.click();
    await keyboard.type('(days);');
    await editor.getByText('@Schedule').first().hover();
    await page.getByText('Runs the script on a cron schedule.').waitFor();

    await keyboard.press('ControlOrMeta+Enter');
    await expect
      .poll(() => page.locator('.editor-error-line').allInnerTexts())
      .toEqual(['carts.closeOlderThan(days);']);
    expect(await page.locator('.cm-line').count()).toBe(6);
    await page.mouse.move(0, 0);
    await page.getByRole('button', { name: 'Use the dark theme' }).click();
    await expectAccessible(page);
    await shot(page, 'editor-error');

    await editor.focus();
    await keyboard.press('Escape');
    await keyboard.press('Tab');
    expect(await editor.evaluate((element) => element === document.activeElement)).toBe(false);
  });

  test('leaves Enter to the code, undoes a change from outside, and checks again after an outage', async () => {
    const browser = { expected: [/ERR_INTERNET_DISCONNECTED/] };
    const { page } = await openConsole({ adapter, hash: '#/scratch', browser });
    const { keyboard } = page;
    await write(page, '/**\n * @schedule("*/5 * * * *") // often\n */\nconst total = "$LOG";\n$LOG.info(total);\n');
    await eventually(() => page.locator('.editor-keyword').allInnerTexts()).toEqual(['@schedule', 'const', '$LOG']);
    expect(await page.locator('.editor-variable').count()).toBe(0);
    await keyboard.type('if (tot');
    await eventually(() => page.locator('.cm-completionLabel').allInnerTexts()).toEqual(['total']);
    await keyboard.type('al) ');
    await Promise.all([page.waitForResponse(/language\/check/), keyboard.type('{')]);
    expect(await page.getByRole('listbox').count()).toBe(0);

    await write(page, '/**\n * \n */');
    await keyboard.press('ArrowUp');
    await keyboard.type('@');
    await page
      .getByRole('option', { name: /Schedule/ })
      .first()
      .waitFor();
    await keyboard.type('Param(');
    await page.getByRole('option', { name: /secret/ }).waitFor();

    await write(page, 'return 1;');
    await button(page, 'Start afresh').click();
    await eventually(() => linesOf(page)).toContain(' * @Param string name = "world"');
    await page.locator('.cm-content').focus();
    await press(page, 'z');
    await eventually(() => linesOf(page)).toEqual(['return 1;']);

    await page.context().setOffline(true);
    await Promise.all([page.waitForEvent('requestfailed'), write(page, 'const = 1;')]);
    expect(await page.locator('.cm-lintRange, .cm-lintPoint').count()).toBe(0);
    await page.context().setOffline(false);
    await button(page, '1 problem').waitFor();
    await button(page, 'Use the dark theme').click();
    await page.locator('.cm-content').focus();
    await press(page, 'f');
    await keyboard.type('const');
    await page.locator('.cm-searchMatch').waitFor();
    await button(page, '1 problem').click();
    await page.setViewportSize(PHONE);
    await shot(page, 'editor-panels');
    await expectAccessible(page);
  });

  test('loads on demand, takes a CRLF file as unchanged, and shows differences on a phone', async () => {
    const steps = Array.from({ length: 30 }, (_, index) => `$LOG.info('Step {0}', [${index}]);`);
    const source = [...steps, 'return 1;'].join('\r\n');
    const { url, call } = await bootHttp({ adapter, user: { 'steps.js': source } });
    const page = await newPage({ expected: [/ERR_FAILED/] });
    const bodies = [];
    page.on('response', (response) => response.url().includes('/api/') || bodies.push(response.body().catch(() => '')));
    await page.goto(`${url}#token=operator`);
    await page.getByRole('link', { name: /steps/ }).waitFor();
    const firstScreen = await Promise.all(bodies);
    expect(firstScreen.join()).toContain('Sections');
    expect(firstScreen.join().includes('cm-scroller')).toBe(false);
    expect(firstScreen.reduce((sum, body) => sum + gzipSync(body).length, 0)).toBeLessThan(150_000);

    await page.goto(`${url}#token=admin`);
    await page.getByRole('link', { name: 'Scratch' }).waitFor();
    await page.route(/\.js$/, async (route) => {
      const isCodeMirror = (await (await route.fetch()).text()).includes('cm-scroller');
      await (isCodeMirror ? route.abort() : route.continue());
    });
    await page.goto(`${url}#/scripts/steps?line=31&column=8`);
    await page.getByText('The editor did not load.').waitFor();
    await page.unrouteAll();
    await button(page, 'Try again').click();
    await expectCursorIn(page, 'return 1;');
    await page.keyboard.type('4');
    await page.getByText('Unsaved').first().waitFor();
    await press(page, 'z');
    await eventually(() => page.getByText('Unsaved').count()).toBe(0);
    await page.keyboard.type('4');
    await press(page, 's');
    await page.getByText('Saved steps').waitFor();
    expect((await call('admin', 'GET', 'api/scripts/steps')).body.source).toBe([...steps, 'return 41;'].join('\n'));

    await page.goto(`${url}#/scripts/steps?tab=revisions`);
    await page.getByText('1 difference').waitFor();
    expect(await page.locator('.cm-changedLine').allTextContents()).toEqual(['return 1;', 'return 41;']);
    expect(await page.locator('.cm-collapsedLines').count()).toBe(2);
    await expectAccessible(page);
    await shot(page, 'diff');
    await button(page, 'Use the dark theme').click();
    await page.setViewportSize(PHONE);
    await expectAccessible(page);
    await shot(page, 'diff-phone');
    await page.getByLabel('Fold unchanged lines').uncheck();
    await eventually(() => page.locator('.cm-collapsedLines').count()).toBe(0);
  });
});
