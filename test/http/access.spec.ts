import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ADAPTERS, bootHttp } from '../support/http.js';

const PERMISSIONS = ['view', 'run', 'edit', 'eval', 'approve'];
/** Whoever started a run may follow and cancel it, whichever permission let them start it. */
const ANY = PERMISSIONS;
const RUN_ONLY = {
  'GET api/me': ANY,
  'GET api/scripts': ['view'],
  'GET api/scripts/:name': ['view'],
  'PATCH api/scripts/:name': ['edit'],
  'GET api/scripts/:name/revisions': ['edit'],
  'POST api/scripts/:name/preview': ['run'],
  'POST api/scripts/:name/runs': ['run'],
  'GET api/runs': ANY,
  'GET api/runs/:id': ANY,
  'GET api/runs/:id/events': ANY,
  'GET api/runs/:id/result.csv': ANY,
  'POST api/runs/:id/cancel': ANY,
  'POST api/runs/:id/pause': ANY,
  'POST api/runs/:id/resume': ANY,
  'GET api/cluster': ['edit', 'approve'],
  'POST api/runs/:id/approve': ['approve'],
  'POST api/runs/:id/reject': ['approve'],
  'GET api/audit': ['edit', 'approve'],
  'GET api/status': ['edit', 'approve'],
  'GET api/metrics': ['view'],
  'GET api/openapi.json': ['view'],
};
const FULL = {
  ...RUN_ONLY,
  'PUT api/scripts/:name': ['edit'],
  'DELETE api/scripts/:name': ['edit'],
  'POST api/eval': ['eval'],
  'POST api/language/check': ['edit', 'eval'],
  'POST api/language/complete': ['edit', 'eval'],
  'POST api/language/hover': ['edit', 'eval'],
};
/** They need no identity, and have tests of their own. */
const CONSOLE_FILES = ['GET ', 'GET assets/:file'];
const app = { 'hello.js': '"hi"' };

/** Asks the platform's router, so that a route which nobody listed above is found too. */
async function bootAndDiscover(adapter, http = {}) {
  const found: string[] = [];
  const setup = (host) =>
    adapter === 'fastify' &&
    host
      .getHttpAdapter()
      .getInstance()
      .addHook('onRoute', ({ method, url }) => method === 'HEAD' || found.push(`${method} ${url}`));
  const booted = await bootHttp({ adapter, app, user: {}, setup, options: { http } });
  if (adapter === 'express')
    for (const { route } of booted.app.getHttpAdapter().getInstance().router.stack)
      if (route) found.push(`${route.stack[0].method.toUpperCase()} ${route.path}`);
  const routes = found.map((route) => route.replace(/\/fluid\/?/, ''));
  return { ...booted, routes: routes.filter((route) => !CONSOLE_FILES.includes(listed(route))) };
}
const listed = (route) => route.replace(/\/$/, '');
const refusals = async (call) => (await call('admin', 'GET', 'api/audit?outcome=refused&limit=200')).body.items;

describe.each(ADAPTERS)('access on %s', (adapter) => {
  it('lets into every mounted route only those who hold its permission', async () => {
    const { routes, call } = await bootAndDiscover(adapter);
    expect(new Set(routes.map(listed))).toEqual(new Set(Object.keys(FULL)));
    for (const route of routes) {
      const [method, pattern] = route.split(' ');
      const path = pattern!.replace(':name', 'absent').replace(':id', crypto.randomUUID());
      const needed = FULL[listed(route)];
      for (const token of [undefined, 'wrong']) expect((await call(token, method, path)).status, route).toBe(401);
      expect((await call('nobody', method, path)).status, route).toBe(403);
      for (const permission of PERMISSIONS) {
        const { status, body, headers } = await call(`only-${permission}`, method, path);
        expect(headers, route).toMatchObject({ 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' });
        if (needed.includes(permission)) expect([200, 400, 404], `${route} ${permission}`).toContain(status);
        else expect([status, body.message], route).toEqual([403, expect.stringContaining(`"${needed[0]}"`)]);
      }
    }
  }, 30_000);

  it('has no route that takes source unless the mode is full', async () => {
    const { routes, call } = await bootAndDiscover(adapter, { mode: undefined });
    expect(new Set(routes.map(listed))).toEqual(new Set(Object.keys(RUN_ONLY)));
    expect((await call('admin', 'POST', 'api/eval', { source: '1' })).status).toBe(404);
  });

  it('audits refusals with who, what and why, but no token', async () => {
    const { call } = await bootHttp({ adapter, app });
    const stranger = await call('guess', 'POST', 'api/scripts/hello/runs?token=guess');
    expect(stranger).toMatchObject({ status: 401, headers: { 'www-authenticate': 'Bearer' } });
    await call('operator', 'PUT', 'api/scripts/a%00%1Bb', { source: '1' });
    const entries = await refusals(call);
    expect(entries).toMatchObject([
      { actor: 'operator', action: 'save', script: 'a??b', detail: expect.stringContaining('"edit"') },
      { actor: null, action: 'run', script: 'hello' },
    ]);
    expect(JSON.stringify(entries)).not.toContain('guess');
  });

  it('answers an unknown error with a 500 that reveals nothing', async () => {
    const authenticate = async () => Promise.reject(new Error('password=hunter2'));
    const { call, logs } = await bootHttp({ adapter, options: { http: { authenticate } } });
    const { status, body } = await call('admin', 'GET', 'api/scripts');
    expect(status).toBe(500);
    expect(JSON.stringify(body)).not.toContain('hunter2');
    expect(logs).toContainEqual(
      expect.objectContaining({ level: 'error', message: expect.stringContaining('hunter2') }),
    );
  });
});

describe('a flood of refusals', () => {
  const flood = (call) => Promise.all(Array.from({ length: 75 }, () => call(undefined, 'GET', 'api/scripts')));
  const overflow = { action: 'overflow', detail: expect.stringMatching(/^15 more/) };

  it('is audited within a bound, hides no other caller, and is counted when the app closes', async () => {
    const { call, close, store } = await bootHttp();
    await flood(call);
    await call('nobody', 'GET', 'api/scripts');
    await close();
    const entries = await refusals((await bootHttp({ options: { store } })).call);
    expect(entries).toHaveLength(62);
    expect(entries.slice(0, 2)).toMatchObject([overflow, { actor: 'nobody' }]);
  });

  it('is bounded for many callers together', async () => {
    const authenticate = ({ headers }) => ({ name: headers.authorization.slice('Bearer '.length), roles: [] });
    const { call, close, store } = await bootHttp({ options: { http: { authenticate } } });
    expect((await call('x'.repeat(200), 'GET', 'api/scripts')).status).toBe(403);
    expect((await call('x'.repeat(5000), 'GET', 'api/scripts')).status).toBe(401);
    for (let round = 0; round < 13; round++) {
      await Promise.all(Array.from({ length: 50 }, () => call(`caller${round}`, 'GET', 'api/scripts')));
    }
    await close();
    const [last] = await refusals((await bootHttp({ options: { store } })).call);
    expect(last.detail).toMatch(/^52 more/);
  });

  it('is counted after a minute, when auditing starts again', async () => {
    const { call } = await bootHttp();
    const timers = vi.spyOn(globalThis, 'setTimeout');
    onTestFinished(() => timers.mockRestore());
    await flood(call);
    const [endOfMinute] = timers.mock.calls.find(([, ms]) => ms === 60_000)!;
    endOfMinute();
    await call(undefined, 'GET', 'api/me');
    expect((await refusals(call)).slice(0, 2)).toMatchObject([{ detail: expect.stringContaining('api/me') }, overflow]);
  });
});
