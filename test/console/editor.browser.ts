import { Injectable } from '@nestjs/common';
import { describe, expect, test } from 'vitest';
import { ADAPTERS, expectAccessible, openConsole, shot } from './support.js';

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

describe.each(ADAPTERS)('the editor on %s', (adapter) => {
  test('colours the header, underlines problems, completes, explains and jumps to an error', async () => {
    const { page } = await openConsole({ adapter, providers: [CartService], hash: '#/scratch' });
    const editor = page.locator('.cm-content');
    const { keyboard } = page;
    await editor.fill(SOURCE.replace('@Inject', '@Injct'));
    await expect.poll(() => page.locator('.cm-lintRange-error').allInnerTexts()).toContain('@Injct');
    await page.getByRole('button', { name: '1 problem' }).click();
    await page.getByRole('option', { name: /Did you mean.*Inject/ }).waitFor();
    await keyboard.press('Escape');

    await editor.fill(SOURCE);
    await expect.poll(() => page.locator('.cm-lintRange-error').count()).toBe(0);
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
});
