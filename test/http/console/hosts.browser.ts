import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { ValidationPipe, VersioningType } from '@nestjs/common';
import helmet from 'helmet';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startShop } from '../../sample-app/shop.js';
import { bootHttp } from '../../support/http.js';
import { ADAPTERS, expectAccessible, newPage, visit } from './support.js';

const app = { 'greet.js': '/** @Param string who = "world" */ `Hello, ${who}`' };

async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as any).port}`;
}

/** Serves what the app has at `target` under `/tools/scripts`, and nothing else. */
async function proxyTo(target) {
  const origin = await serve((request, response) => {
    const { url = '', method, headers } = request;
    if (!url.startsWith('/tools/scripts')) return response.writeHead(404).end();
    const onward = forward(target + url.slice('/tools/scripts'.length), { method, headers, agent: false }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode!, answer.headers)),
    );
    request.pipe(onward.on('error', () => response.destroy()));
  });
  return `${origin}/tools/scripts`;
}

/** Takes the page, its lazy parts, CodeMirror's styles, a request with a body and a live log. */
async function expectWorking(page) {
  await page.getByRole('link', { name: 'Scratch' }).click();
  const editor = page.locator('.cm-content');
  await editor.fill('await new Promise((resolve) => setTimeout(resolve, 50)); `answer ${6 * 7}`');
  expect(await editor.evaluate((element) => getComputedStyle(element).whiteSpace)).toMatch(/pre|break-spaces/);
  await editor.press('ControlOrMeta+Enter');
  await page.getByText('answer 42').waitFor();
}

describe.each(ADAPTERS)('the console on %s', (adapter) => {
  test('works with a prefix, versions, helmet and a strict pipe, direct and behind a proxy', async () => {
    const setup = (nest) =>
      nest
        .setGlobalPrefix('shop')
        .enableVersioning({ type: VersioningType.URI, defaultVersion: '1' })
        .useGlobalPipes(new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true }))
        .use(helmet());
    const direct = (await bootHttp({ adapter, app, setup })).url.replace('/fluid', '/shop/fluid');
    const proxied = await proxyTo(direct);
    for (const url of [direct, `${direct}/`, proxied, `${proxied}/`]) await expectWorking(await visit(url));
  });

  test("signs in with the host's cookie, which another site can neither frame nor use", async () => {
    const authenticate = ({ headers }) => headers.cookie === 'user=admin' && { name: 'admin', roles: ['script-admin'] };
    const setup = (nest) => nest.enableCors({ origin: true, credentials: true });
    const { url, call } = await bootHttp({ adapter, app, setup, options: { http: { authenticate } } });
    const page = await newPage({ expected: [/status of 403/, /frame-ancestors/, /ERR_BLOCKED_BY_RESPONSE/] });
    await page.context().addCookies([{ name: 'user', value: 'admin', url: new URL(url).origin }]);

    // Another port of one host gets the cookie sent along, whatever its SameSite says.
    const other = await serve((_request, response) =>
      response.setHeader('content-type', 'text/html').end(`<iframe src="${url}"></iframe><a href="${url}">Console</a>`),
    );
    await page.goto(other);
    expect(page.frames()[1].url()).not.toContain('/fluid');
    const post = (target) => fetch(target, { method: 'POST', credentials: 'include' }).then(({ status }) => status);
    expect(await page.evaluate(post, `${url}/api/scripts/greet/runs`)).toBe(403);
    expect((await call(undefined, 'GET', 'api/runs', undefined, { cookie: 'user=admin' })).body.items).toEqual([]);

    await page.getByRole('link', { name: 'Console' }).click();
    await expectWorking(page);
    expect(await page.getByRole('button', { name: 'Sign out' }).count()).toBe(0);
  });
});

test.each(['admin', 'operator'])('the first screen of the %s is at most 150 KB, all from the app', async (as) => {
  const { url } = await bootHttp({ app });
  const page = await newPage();
  await page.goto(`${url}#token=${as}`, { waitUntil: 'networkidle' });
  await page.getByRole('heading', { level: 1 }).waitFor();
  const loaded = await page.evaluate(() =>
    performance
      .getEntries()
      .flatMap((entry: any) => (entry.encodedBodySize ? [[entry.name, entry.encodedBodySize]] : [])),
  );
  expect(loaded.filter(([address]) => !address.startsWith(url))).toEqual([]);
  expect(loaded.length).toBeGreaterThan(2);
  expect(loaded.reduce((sum, [, size]) => sum + size, 0)).toBeLessThanOrEqual(150_000);
});

test("the shop's link opens its console signed in, and no log line holds the token", async () => {
  const shop = await startShop();
  await expect.poll(shop.log).toContain('Ctrl-C');
  const [link, token] = /http\S+#token=(\S+)/.exec(shop.log())!;
  const page = await newPage();
  await page.goto(link);
  await page.getByRole('heading', { name: 'Overview' }).waitFor();
  await page.getByRole('link', { name: 'ExpireCarts' }).first().waitFor();
  await expectAccessible(page);
  expect(page.url()).not.toContain(token);
  expect(
    shop
      .log()
      .split('\n')
      .filter((line) => line.includes('[Nest]') && line.includes(token)),
  ).toEqual([]);
});
