import { existsSync, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { bootHttp } from '../../support/http.js';

export { ADAPTERS } from '../../support/http.js';

export const PHONE = { width: 390, height: 800 };

let launching;
afterAll(async () => (await launching)?.close());

function launch() {
  const onPath = process.env.PATH!.split(delimiter).map((folder) => join(folder, 'chromium'));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error('Chromium is not on the PATH. Install it, or set CHROMIUM to its program.');
  return (launching ??= chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] }));
}

/**
 * A browser profile of its own, with one tab. The test fails on any error in its tabs but those that match `expected`:
 * Chromium logs every answer of 400 and above, such as /status of 422/.
 */
export async function newPage({ expected = [], ...options }: any = {}) {
  const defaults = { viewport: { width: 1280, height: 800 }, locale: 'en-GB', timezoneId: 'UTC' };
  const context = await (await launch()).newContext({ ...defaults, ...options });
  context.setDefaultTimeout(20_000);
  const errors: string[] = [];
  context.on('weberror', (error) => errors.push(String(error.error().stack)));
  context.on('console', (line) => line.type() === 'error' && errors.push(`${line.text()} ${line.location().url}`));
  onTestFinished(async () => {
    const unexpected = errors.filter((error) => !expected.some((pattern) => pattern.test(error)));
    await context.close();
    expect(unexpected).toEqual([]);
  });
  return context.newPage();
}

/** Opens the console at `url`, signed in with the token `as`, and goes to `hash`. */
export async function visit(url, { as = 'admin', hash, ...options }: any = {}) {
  const page = await newPage(options);
  await page.goto(`${url}#token=${as}`);
  await page.getByRole('navigation', { name: 'Sections' }).waitFor();
  if (hash) await page.goto(`${url}${hash}`);
  return page;
}

/** Boots an app as `bootHttp` does, and visits its console. `browser` holds the options of `newPage`. */
export async function openConsole({ as, hash, browser, ...settings }: any = {}) {
  const booted = await bootHttp(settings);
  return { ...booted, page: await visit(booted.url, { as, hash, ...browser }) };
}

/** No serious finding of axe-core, and no sideways scrolling of the page. */
export async function expectAccessible(page) {
  await page.evaluate(`${axe.source};0`);
  const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`)).toEqual([]);
  expect(await page.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
}

/** Saves a picture when SCREENSHOTS names a folder. */
export async function shot(page, name) {
  const folder = process.env.SCREENSHOTS;
  if (!folder) return;
  mkdirSync(folder, { recursive: true });
  await page.evaluate('scrollTo(0, 0)');
  await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true, caret: 'initial' });
}
