import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { ADAPTERS, bootHttp } from '../../support/http.js';
import { bootGated, send } from './support.js';

describe.each(ADAPTERS)('running scripts on %s', (adapter) => {
  it('answers 200 or 422 with the run, which is stored and audited by then', async () => {
    const { call, run } = await bootGated(adapter, {
      app: {
        'double.js': `/** @Param number n = 1 */ $LOG.info('got ' + n); return n * 2;`,
        'fail.js': `throw new Error('no luck');`,
      },
    });
    const done = await run('operator', 'double', { params: { n: 21 }, reason: 'a test' });
    expect(done).toMatchObject({
      status: 200,
      body: {
        script: 'double',
        trigger: 'http',
        caller: { name: 'operator' },
        reason: 'a test',
        status: 'succeeded',
        result: 42,
        logs: [{ seq: 1, message: 'got 21' }],
      },
    });
    expect((await call('operator', 'GET', `api/runs/${done.body.id}`)).body).toEqual(done.body);
    expect((await call('admin', 'GET', 'api/audit?action=run&actor=operator')).body.items).toMatchObject([
      { runId: done.body.id, outcome: 'allowed' },
    ]);
    expect((await run('operator', 'DOUBLE')).body.result).toBe(2);
    expect((await run('operator', 'double', { dryRun: true })).body.dryRun).toBe(true);
    expect(await run('operator', 'fail')).toMatchObject({
      status: 422,
      body: { status: 'failed', error: { message: 'no luck' } },
    });
    expect(await run('operator', 'double', { params: { n: 'x' } })).toMatchObject({
      status: 400,
      body: { issues: [{ param: 'n' }] },
    });
    expect(
      await call('admin', 'POST', 'api/eval', { source: '/** @Param number n */ n + 1', params: { n: 1 } }),
    ).toMatchObject({ status: 200, body: { action: 'eval', result: 2 } });
    expect(await call('admin', 'POST', 'api/eval', { source: '1 +' })).toMatchObject({
      status: 400,
      body: { problems: [{ line: 1 }] },
    });
  });

  it("keeps the server's folders out of a load error", async () => {
    const { call, userLibrary } = await bootHttp({ user: { '_bad.js': 'export const = 1;' } });
    for (const source of [
      '1 +',
      'import { a } from "./_bad.js"; a',
      'import "./_none.js"',
      'import "no-such-package"',
    ]) {
      for (const [method, path] of [
        ['POST', 'api/eval'],
        ['PUT', 'api/scripts/new'],
      ]) {
        const { body } = await call('admin', method, path, { source });
        expect(body.code).toBe('SCRIPT_LOAD_FAILED');
        expect(body.message).toContain(`\n${body.problems[0].file}:1:`);
        for (const folder of [userLibrary, process.cwd()]) expect(JSON.stringify(body)).not.toContain(folder);
      }
    }
  });

  it('runs nothing for a request that it does not fully understand', async () => {
    const { call, run, gate } = await bootGated(adapter);
    expect((await run('admin', 'count', { dryrun: true })).body.message).toContain('Did you mean "dryRun"?');
    const bodies = [
      { dryrun: true },
      { dryRun: 'true' },
      { dryRun: null },
      { constructor: 1 },
      { params: [] },
      { wait: -1 },
      { wait: 300_001 },
      { wait: '5' },
      { reason: 'x'.repeat(1001) },
      { reason: '\0' },
      [],
      '{',
    ];
    for (const body of bodies) expect([body, (await run('admin', 'count', body)).status]).toEqual([body, 400]);
    expect((await call('admin', 'POST', 'api/scripts/count/runs?dryRun=true')).status).toBe(400);
    for (const type of ['text/plain', 'application/x-www-form-urlencoded']) {
      const { status } = await call('admin', 'POST', 'api/scripts/count/runs', '{"dryrun":true}', {
        'content-type': type,
      });
      expect([400, 415]).toContain(status);
    }
    expect((await call('admin', 'POST', 'api/eval', {})).body.message).toContain('needs "source"');
    expect(gate.count).toBe(0);
  });

  it('answers 202 while a run goes on, and lets its starter or an editor cancel it', async () => {
    const { call, run } = await bootGated(adapter);
    const first = await run('only-run', 'gated', { wait: false });
    const second = await run('only-run', 'gated', { wait: 20 });
    expect([first.status, second.status, second.body.status]).toEqual([202, 202, 'running']);
    const cancel = (token, { body }) => call(token, 'POST', `api/runs/${body.id}/cancel`);
    expect(await cancel('operator', first)).toMatchObject({
      status: 403,
      body: { message: expect.stringContaining('"edit"') },
    });
    expect(await cancel('only-run', first)).toMatchObject({ status: 200, body: { status: 'cancelled' } });
    expect(await cancel('only-edit', second)).toMatchObject({ status: 200, body: { status: 'cancelled' } });
    expect((await cancel('admin', first)).status).toBe(409);
    expect((await cancel('admin', { body: { id: 'missing' } })).status).toBe(404);
  });

  it('finishes a run whose client has gone away', async () => {
    const { url, call, gate } = await bootGated(adapter);
    const request = send(url, 'admin', 'POST', 'scripts/gated/runs');
    await gate.reached;
    await once(request.destroy(), 'error');
    const status = async () => (await call('admin', 'GET', 'api/runs')).body.items[0].status;
    await expect.poll(status).toBe('running');
    gate.open();
    await expect.poll(status).toBe('succeeded');
  });

  it('holds a run for a second person, who approves or rejects it', async () => {
    const { call, run, gate } = await bootGated(adapter, {
      app: { 'risky.js': '/** @RequiresApproval @Resource(name = "gate") any gate */ ++gate.count' },
    });
    const asked = [await run('admin', 'risky'), await run('admin', 'risky'), await run('operator', 'risky')];
    expect(asked.map(({ status, body }) => [status, body.status])).toEqual(Array(3).fill([202, 'pending-approval']));
    const [approved, rejected, withdrawn] = asked.map(({ body }) => `api/runs/${body.id}`);
    expect((await call('admin', 'POST', `${approved}/approve`)).status).toBe(403);
    expect((await call('admin2', 'POST', `${approved}/approve`, { dryRun: true })).status).toBe(400);
    expect((await call('admin2', 'POST', `${rejected}/reject`, { reason: 'not now' })).body.status).toBe('rejected');
    expect((await call('operator', 'POST', `${withdrawn}/cancel`)).body.status).toBe('cancelled');
    expect(gate.count).toBe(0);
    expect(await call('only-approve', 'POST', `${approved}/approve`)).toMatchObject({
      status: 200,
      body: { approvedBy: 'only-approve' },
    });
    await expect.poll(async () => (await call('admin', 'GET', approved)).body.result).toBe(1);
  });
});
