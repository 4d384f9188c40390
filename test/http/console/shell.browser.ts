import { describe, expect, test } from 'vitest';
import { bootHttp } from '../../support/http.js';
import { ADAPTERS, expectAccessible, newPage, openConsole, PHONE, shot } from './support.js';

const menuOf = (page) => page.getByRole('navigation', { name: 'Sections' }).getByRole('link').allInnerTexts();

describe.each(ADAPTERS)('the shell on %s', (adapter) => {
  test('signs in with a token, stays signed in after a reload, and signs out', async () => {
    const { url } = await bootHttp({ adapter });
    const page = await newPage({ expected: [/status of 40[13]/] });
    await page.goto(url);
    const token = page.getByLabel('Access token');
    await token.fill('wrong');
    await token.press('Enter');
    await page.getByText('does not know this token').waitFor();
    await expectAccessible(page);
    await shot(page, 'sign-in');

    await token.fill('nobody');
    await token.press('Enter');
    await page.getByText('lacks the permission').waitFor();
    await token.fill('operator');
    await token.press('Enter');
    await expect.poll(() => menuOf(page)).toEqual(['Tasks', 'History']);
    await page.goto(`${url}#/audit`);
    await page.reload();
    await page.getByRole('heading', { name: 'Not available' }).waitFor();

    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.reload();
    await token.waitFor();
  });

  test('takes a token from a link, keeps its theme, and says when the app is out of reach', async () => {
    const browser = { viewport: PHONE, expected: [/ERR_INTERNET_DISCONNECTED/] };
    const { page, url } = await openConsole({ adapter, as: 'operator', browser });
    expect(page.url()).toBe(`${url}#/`);
    await page.getByRole('button', { name: 'Use the dark theme' }).click();
    await page.getByRole('link', { name: 'History' }).click();
    await page.reload();
    await page.getByRole('button', { name: 'Use the light theme' }).waitFor();
    await page.getByRole('link', { name: 'Tasks' }).click();
    await page.getByRole('heading', { name: 'Tasks' }).waitFor();

    await page.context().setOffline(true);
    await page.getByRole('link', { name: 'History' }).click();
    const banner = page.getByText('Trying again…');
    await banner.waitFor();
    await expectAccessible(page);
    await shot(page, 'disconnected');
    await page.context().setOffline(false);
    await banner.waitFor({ state: 'detached' });
    await expect.poll(() => page.getByRole('alert').count()).toBe(0);
  });
});
