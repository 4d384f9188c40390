import supertest from 'supertest';
import { describe, expect, it } from 'vitest';
import { ADAPTERS, bootHttp } from '../support/http.js';

const OTHER = 'https://other.example';
const FOREIGN = [
  { 'sec-fetch-site': 'cross-site', origin: OTHER },
  { 'sec-fetch-site': 'cross-site' },
  { 'sec-fetch-site': 'same-site', origin: 'https://blog.shop.example' },
  { origin: OTHER },
  { origin: 'null' },
  { origin: 'http://blog.shop.example' },
  { origin: 'http://shop.example:8080' },
  { origin: 'http://shop.example.other.example' },
  { origin: OTHER, authorization: 'Bearer anything' },
  { origin: OTHER, 'x-forwarded-host': 'other.example' },
];
const OWN = [
  {},
  { 'sec-fetch-site': 'none' },
  { origin: 'http://shop.example' },
  { origin: 'https://shop.example', host: 'SHOP.example:443' },
  { 'sec-fetch-site': 'same-origin', origin: 'https://shop.example', host: 'behind-the-proxy:3000' },
];

describe.each(ADAPTERS)('a host on %s with cookies and open CORS', (adapter) => {
  async function bootShop() {
    const authenticate = ({ headers }) => headers.cookie === 'sid=1' && { name: 'ann', roles: ['script-admin'] };
    const { url } = await bootHttp({
      adapter,
      app: { 'pay.js': '"paid"' },
      options: { http: { authenticate } },
      setup: (app) => app.enableCors({ origin: true, credentials: true }),
    });
    const send = (method, path, headers = {}) =>
      supertest(url)
        [method](`/api/${path}`)
        .set({ cookie: 'sid=1', host: 'shop.example', ...headers });
    return { send, runs: async () => (await send('get', 'runs')).body.items };
  }

  it('refuses what other origins post or read, and runs nothing', async () => {
    const { send, runs } = await bootShop();
    for (const headers of FOREIGN) {
      const answers = [
        await send('post', 'scripts/pay/runs', headers),
        await send('post', 'eval', headers).send({ source: '1' }),
        await send('post', 'scripts/pay/runs', headers).type('form').send('a=1'),
        await send('get', 'scripts', headers),
      ];
      for (const { status, body } of answers)
        expect([status, body.code], JSON.stringify(headers)).toEqual([403, 'CROSS_SITE_REQUEST']);
    }
    expect(await runs()).toEqual([]);
    expect((await send('get', 'audit?outcome=refused')).body.items).toHaveLength(FOREIGN.length * 4);
  });

  it('refuses a form from a browser that names no origin', async () => {
    const { send, runs } = await bootShop();
    expect((await send('post', 'eval').type('text/plain').send('{"source":"1"}')).status).toBe(415);
    expect((await send('post', 'eval').type('form').send('source=1')).status).toBe(415);
    expect(await runs()).toEqual([]);
  });

  it('serves its own pages, and clients that are no browser', async () => {
    const { send } = await bootShop();
    for (const headers of OWN)
      expect((await send('post', 'scripts/pay/runs', headers)).body.result, JSON.stringify(headers)).toBe('paid');
  });
});
