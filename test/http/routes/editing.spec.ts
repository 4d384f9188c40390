import { describe, expect, it } from 'vitest';
import { ADAPTERS, bootHttp } from '../../support/http.js';

describe.each(ADAPTERS)('editing scripts on %s', (adapter) => {
  it('saves, guards against lost edits, keeps revisions and deletes', async () => {
    const { call, scripts } = await bootHttp({ adapter, user: {} });
    const path = `api/scripts/${encodeURIComponent('reports.größe')}`;
    const created = await call('admin', 'PUT', path, { source: '1' }, { 'if-none-match': '*' });
    expect(created).toMatchObject({
      status: 201,
      body: { name: 'reports.größe', file: 'reports.größe.js', source: '1' },
    });
    const { etag } = (await call('admin', 'GET', path)).headers;
    expect(etag).toBe(`"${created.body.revision}"`);

    expect((await call('admin', 'PUT', path, { source: '2' }, { 'if-none-match': '*' })).status).toBe(412);
    expect((await call('admin', 'PUT', path, { source: '2' }, { 'if-none-match': etag })).status).toBe(400);
    expect((await call('admin2', 'PUT', path, { source: '2' }, { 'if-match': `W/${etag}` })).status).toBe(200);
    expect((await call('admin', 'PUT', path, { source: '3' }, { 'if-match': etag })).status).toBe(412);
    expect((await call('admin', 'DELETE', path, undefined, { 'if-match': etag })).status).toBe(412);
    expect((await call('admin', 'PUT', path, { source: '3 +' })).status).toBe(400);
    expect((await call('admin', 'PUT', path, { source: '3', dryRun: true })).status).toBe(400);
    expect((await call('admin', 'PUT', 'api/scripts/a%2Fb', { source: '3' })).status).toBe(400);
    expect(await scripts.run('reports.größe')).toBe(2);

    expect(await call('admin', 'DELETE', path)).toMatchObject({ status: 204, body: '' });
    expect((await call('admin', 'GET', path)).status).toBe(404);
    const page = (await call('admin', 'GET', `${path}/revisions?limit=2`)).body;
    expect(page.items).toMatchObject([
      { source: null, author: 'admin' },
      { source: '2', author: 'admin2' },
    ]);
    expect((await call('admin', 'GET', `${path}/revisions?cursor=${page.next}`)).body.items).toMatchObject([
      { source: '1' },
    ]);
  });

  it('switches a script, and has no routes for source in the mode run-only', async () => {
    const { call } = await bootHttp({
      adapter,
      app: { 'one.js': '1' },
      user: {},
      options: { http: { mode: 'run-only' } },
    });
    const { etag } = (await call('admin', 'GET', 'api/scripts/one')).headers;
    expect(await call('admin', 'PATCH', 'api/scripts/one', { enabled: false })).toMatchObject({
      status: 200,
      body: { enabled: false },
    });
    // The revision is the same, so a cache must not be told that nothing has changed.
    const again = await call('admin', 'GET', 'api/scripts/one', undefined, {
      'if-none-match': etag,
      'cache-control': 'max-age=0',
    });
    expect(again.body.enabled).toBe(false);
    expect((await call('admin', 'POST', 'api/scripts/one/runs')).status).toBe(409);
    expect((await call('admin', 'PATCH', 'api/scripts/one', {})).status).toBe(400);
    await call('admin', 'PATCH', 'api/scripts/one', { enabled: true });
    expect((await call('admin', 'POST', 'api/scripts/one/runs')).status).toBe(200);
    expect((await call('admin', 'PUT', 'api/scripts/two', { source: '2' })).status).toBe(404);
    expect((await call('admin', 'POST', 'api/eval', { source: '2' })).status).toBe(404);
    expect((await call('operator', 'GET', 'api/me')).body).toEqual({
      name: 'operator',
      roles: ['script-operator'],
      permissions: ['view', 'run'],
      mode: 'run-only',
      profile: 'test',
      approveSource: false,
      idempotencyKeys: true,
    });
  });

  it('makes saves, deletes and evaluations wait under approveSource', async () => {
    const { call, scripts } = await bootHttp({
      adapter,
      user: { 'old.js': '1' },
      options: { http: { approveSource: true } },
    });
    const asked = [
      await call('admin', 'PUT', 'api/scripts/fresh', { source: '2', reason: 'needed' }),
      await call('admin', 'DELETE', 'api/scripts/old'),
      await call('admin', 'POST', 'api/eval', { source: '3' }),
    ];
    expect(asked).toMatchObject(
      ['save', 'delete', 'eval'].map((action) => ({ status: 202, body: { action, status: 'pending-approval' } })),
    );
    expect(scripts.list()).toMatchObject([{ name: 'old' }]);
    for (const { body } of asked)
      expect((await call('admin2', 'POST', `api/runs/${body.id}/approve`)).status).toBe(200);
    expect(scripts.list()).toMatchObject([{ name: 'fresh' }]);
  });

  it('keeps the reason of an edit that needs no approval in the audit', async () => {
    const { call } = await bootHttp({ adapter, user: { 'old.js': '1' } });
    await call('admin', 'PUT', 'api/scripts/fresh', { source: '2', reason: 'needed' });
    await call('admin', 'DELETE', 'api/scripts/old', { reason: 'unused' });
    expect((await call('admin', 'GET', 'api/audit')).body.items.slice(0, 2)).toMatchObject([
      { action: 'delete', detail: 'reason: unused' },
      { action: 'save', detail: expect.stringMatching(/^revision \w+, reason: needed$/) },
    ]);
  });
});
