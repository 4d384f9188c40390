import { describe, expect, it, vi } from 'vitest';
import { ADAPTERS } from '../../support/http.js';
import { bootGated, follow, logsOf, openLog } from './support.js';

describe.each(ADAPTERS)('live logs on %s', (adapter) => {
  it('streams a run as it goes, and resumes where a client left off', async () => {
    const { url, call, run, gate } = await bootGated(adapter, { setup: (app) => app.enableCors() });
    const path = `${(await run('operator', 'gated', { wait: false })).body.id}/events`;
    const stream = await follow(url, 'operator', path);
    expect(stream.response.headers).toMatchObject({
      'content-type': expect.stringContaining('text/event-stream'),
      'cache-control': expect.stringContaining('no-transform'),
      'x-accel-buffering': 'no',
      'access-control-allow-origin': '*',
    });
    const early = await stream.until('progress');
    expect(early.at(-1).data).toEqual({ done: 1, total: 2 });
    expect(logsOf(early)).toMatchObject([
      { id: '1', data: { message: 'first' } },
      { id: '2', data: { message: 'second\n\nevent: end\ndata: {}' } },
    ]);
    stream.leave();

    const resumed = await follow(url, 'operator', `${path}?after=0`, { 'last-event-id': '2' });
    gate.open();
    const late = await resumed.until();
    expect(logsOf(late)).toMatchObject([{ id: '3' }]);
    expect(late.at(-1)).toMatchObject({ event: 'end', data: { status: 'succeeded', result: 'through' } });
    expect(late.at(-1).data).not.toHaveProperty('logs');

    const replayed = await (await follow(url, 'operator', `${path}?after=1`)).until();
    expect(logsOf(replayed).map(({ id }) => id)).toEqual(['2', '3']);
    expect(replayed.at(-1).event).toBe('end');
    expect((await call('operator', 'GET', `api/runs/${path}`, undefined, { 'last-event-id': 'x' })).status).toBe(400);
  });

  it('answers 429 past `openStreams`, until a reader leaves', async () => {
    const { url, call, run, gate } = await bootGated(adapter, { options: { limits: { openStreams: 1 } } });
    const finished = `api/runs/${(await run('admin', 'count')).body.id}/events`;
    const stream = await follow(url, 'admin', `${(await run('admin', 'gated', { wait: false })).body.id}/events`);
    expect(await call('admin', 'GET', finished)).toMatchObject({
      status: 429,
      body: { message: expect.stringContaining('limits.openStreams') },
    });
    stream.leave();
    await expect.poll(async () => (await call('admin', 'GET', finished)).status).toBe(200);
    gate.open();
  });

  it('keeps a quiet stream alive with comments', async () => {
    const { url, run, gate } = await bootGated(adapter);
    const { id } = (await run('admin', 'gated', { wait: false })).body;
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const response = await openLog(url, 'admin', `${id}/events`).finally(() => {
      vi.advanceTimersByTime(15_000);
      vi.useRealTimers();
    });
    gate.open();
    expect((await response.toArray()).join('')).toContain('\n: keep-alive\n\n');
  });

  it('holds little for a reader that stalls, and closes the app in spite of it and of a waiting request', async () => {
    const loud = `for (let line = 0; line < 5000; line++) $LOG.info('x'.repeat(2000));`;
    const { app, url, run, gate, close } = await bootGated(adapter, {
      app: { 'loud.js': loud, 'risky.js': '/** @RequiresApproval */ 1' },
      options: { limits: { logLines: 5000 } },
    });
    const responses: any[] = [];
    app.getHttpServer().on('request', (_request, response) => responses.push(response));
    await openLog(url, 'admin', `${(await run('admin', 'loud')).body.id}/events`);
    await expect.poll(() => responses[1].writableNeedDrain).toBe(true);
    expect(responses[1].writableLength).toBeLessThan(200_000);

    const pending = await follow(url, 'admin', `${(await run('admin', 'risky')).body.id}/events`);
    const waiting = run('admin', 'gated', { wait: 300_000 });
    await gate.reached;
    const closed = close();
    expect(await waiting).toMatchObject({ status: 202, headers: { connection: 'close' }, body: { status: 'running' } });
    expect((await pending.until()).map(({ event }) => event)).not.toContain('end');
    gate.open();
    await closed;
  });
});
