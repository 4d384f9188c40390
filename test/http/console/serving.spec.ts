import { describe, expect, test } from 'vitest';
import { ADAPTERS, bootHttp } from '../../support/http.js';

describe.each(ADAPTERS)("the console's files on %s", (adapter) => {
  test('need no identity, hold no data, and come under a strict policy', async () => {
    const { call } = await bootHttp({ adapter, app: { 'confidential.js': '1' } });
    const [page, again] = [await call(undefined, 'GET', ''), await call(undefined, 'GET', '../fluid')];
    const policy = page.headers['content-security-policy'];
    expect([page.status, again.status]).toEqual([200, 200]);
    expect(policy).toMatch(/^default-src 'none'.*frame-ancestors 'none'$/);
    expect(policy).not.toMatch(/unsafe|\*|https?:/);
    expect(policy).not.toBe(again.headers['content-security-policy']);
    expect(page.body).not.toContain('confidential');

    const [entry] = /assets\/[\w-]+\.js/.exec(page.body)!;
    const zipped = await call(undefined, 'GET', entry);
    const plain = await call(undefined, 'GET', entry, undefined, { 'accept-encoding': 'gzip;q=0, identity' });
    expect([zipped.headers['content-encoding'], plain.headers['content-encoding']]).toEqual(['gzip', undefined]);
    expect(plain.body).toBe(zipped.body);
    for (const file of ['..%2Fpackage.json', 'constructor', 'absent.js']) {
      expect((await call(undefined, 'GET', `assets/${file}`)).status).toBe(404);
    }
  });

  test('obey a global guard', async () => {
    const { call } = await bootHttp({ adapter, setup: (nest) => nest.useGlobalGuards({ canActivate: () => false }) });
    expect((await call('admin', 'GET', '')).status).toBe(403);
  });
});
