import { describe, expect, it } from 'vitest';
import { ADAPTERS } from '../../support/http.js';
import { bootGated, follow } from './support.js';

const app = {
  'payroll.js': '/** @RolesAllowed("script-admin") @Param string month = "may" */ 1',
  'nightly.js': '/** @Schedule("0 4 * * *") */ 1',
  'fail.js': `throw new Error('no luck');`,
};

describe.each(ADAPTERS)('what a caller sees on %s', (adapter) => {
  it('never tells an operator of a script that they may not run', async () => {
    const { call, run, appLibrary } = await bootGated(adapter, { app });
    const { id } = (await run('admin', 'payroll')).body;
    for (const path of ['scripts', 'runs', 'metrics', 'openapi.json']) {
      const text = async (token) => JSON.stringify((await call(token, 'GET', `api/${path}`)).body);
      expect(await text('admin')).toContain('payroll');
      expect(await text('admin')).not.toContain(appLibrary);
      expect(await text('operator')).not.toMatch(/payroll|nightly/);
    }
    for (const path of ['scripts/payroll', `runs/${id}`, `runs/${id}/events`, `runs/${id}/result.csv`]) {
      expect([path, (await call('operator', 'GET', `api/${path}`)).status]).toEqual([path, 404]);
    }
    expect((await call('operator', 'GET', 'api/runs?script=payroll')).body.items).toEqual([]);
    expect((await run('operator', 'payroll', { params: { moth: 1 } })).status).toBe(403);
    expect((await run('admin', 'payrol')).body.message).toContain('Did you mean "payroll"?');
    for (const { status, body } of [
      await run('operator', 'payrol'),
      await call('operator', 'GET', 'api/scripts/payrol'),
    ]) {
      expect([status, body.message]).toEqual([404, expect.not.stringContaining('payroll')]);
    }
    expect((await call('operator', 'GET', 'api/scripts/count')).body).not.toHaveProperty('source');
  });

  it("keeps stacks and evaluations from viewers, and always shows one's own runs", async () => {
    const { url, call, run } = await bootGated(adapter, { app });
    const failed = (await run('only-run', 'fail')).body;
    const evaluated = (
      await call('only-eval', 'POST', 'api/eval', { source: '/** @Name("count") */ throw new Error("mine")' })
    ).body;
    expect(evaluated).toMatchObject({ source: expect.stringContaining('mine'), error: { stack: expect.any(String) } });
    const listed = async (token) => (await call(token, 'GET', 'api/runs')).body.items;
    const ids = async (token) => (await listed(token)).map(({ id }) => id);
    expect(await ids('only-run')).toEqual([failed.id]);
    expect(await ids('only-eval')).toEqual([evaluated.id]);
    expect(await ids('only-view')).toEqual([failed.id]);
    expect(await ids('only-approve')).toEqual([evaluated.id, failed.id]);
    expect((await call('only-view', 'GET', `api/runs/${evaluated.id}`)).status).toBe(404);
    expect((await call('only-eval', 'GET', `api/runs/${failed.id}`)).status).toBe(403);
    expect((await call('only-edit', 'GET', `api/runs/${failed.id}`)).body.error.stack).toContain('fail.js');

    const streamed = await (await follow(url, 'only-view', `${failed.id}/events`)).until('end');
    const read = (await call('only-run', 'GET', `api/runs/${failed.id}`)).body;
    for (const { error } of [failed, read, streamed.at(-1).data, ...(await listed('only-view'))]) {
      expect(error.message).toBe('no luck');
      expect(error).not.toHaveProperty('stack');
    }
  });

  it('shows a secret parameter nowhere', async () => {
    const leak = `/** @Param(secret = true) string key @Param boolean fails = false */
      $LOG.info('using ' + key);
      if (fails) throw new Error('bad ' + key);
      return [{ key }];`;
    const { call, run, logs } = await bootGated(adapter, { app: { 'leak.js': leak } });
    const key = 'swordfish-42';
    const runs = [
      await run('admin', 'leak', { params: { key } }),
      await run('admin', 'leak', { params: { key, fails: true } }),
    ];
    expect(runs.map(({ status }) => status)).toEqual([200, 422]);
    const paths = runs.flatMap(({ body }) => ['', '/events', '/result.csv'].map((part) => `runs/${body.id}${part}`));
    const answers = await Promise.all([...paths, 'runs', 'audit'].map((path) => call('admin', 'GET', `api/${path}`)));
    const refusals = [await run('admin', 'leak', { params: { key: [key] } }), await run('admin', 'leak', { key })];
    expect(JSON.stringify([runs, answers, refusals, logs])).not.toContain(key);
  });
});
