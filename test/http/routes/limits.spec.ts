import { readdirSync } from 'node:fs';
import { DataSource } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { ADAPTERS } from '../../support/http.js';
import { bootGated } from './support.js';

describe.each(ADAPTERS)('limits on %s', (adapter) => {
  it('answers 413 for too much and 429 for too many', async () => {
    const { call, run, gate } = await bootGated(adapter, {
      app: { 'echo.js': '/** @Param string text */ text' },
      user: {},
      options: { limits: { sourceBytes: 1000, paramsBytes: 1000, runsInFlight: 2 } },
    });
    const source = `'${'é'.repeat(500)}'`;
    const tooMuch = [
      await run('admin', 'echo', { params: { text: source } }),
      await run('admin', 'echo', { params: { text: 'x'.repeat(90_000) } }),
      await call('admin', 'PUT', 'api/scripts/big', { source }),
      await call('admin', 'POST', 'api/eval', { source }),
    ];
    expect(tooMuch.map(({ status }) => status)).toEqual([413, 413, 413, 413]);

    const answers = await Promise.all(Array.from({ length: 5 }, () => run('admin', 'gated', { wait: false })));
    expect(answers.map(({ status }) => status).sort()).toEqual([202, 202, 429, 429, 429]);
    expect((await call('admin', 'POST', 'api/eval', { source: '1' })).status).toBe(429);
    gate.open();
    await expect.poll(async () => (await run('admin', 'count')).status).toBe(200);
  });

  it('takes source and parameters up to the default limits', async () => {
    const { call, run } = await bootGated(adapter, { user: {} });
    const text = 'x'.repeat(1_000_000);
    expect(
      (await call('admin', 'PUT', 'api/scripts/big', { source: `/** @Param string text */ text === '${text}'` }))
        .status,
    ).toBe(201);
    expect((await run('admin', 'big', { params: { text } })).body.result).toBe(true);
  });

  it('refuses runs and edits while the audit cannot be written, though calls from code go on', async () => {
    const { call, run, gate, scripts, store, userLibrary } = await bootGated(adapter, { user: { 'old.js': '1' } });
    const database = await new DataSource(store).initialize();
    const [{ name }] = await database.query(
      `SELECT name FROM sqlite_master WHERE type = 'table' AND name LIKE '%audit%'`,
    );
    await database.query(`CREATE TRIGGER full BEFORE INSERT ON ${name} BEGIN SELECT RAISE(ABORT, 'disk full'); END`);
    const answers = [
      await run('admin', 'count'),
      await call('admin', 'POST', 'api/eval', { source: '/** @Resource(name = "gate") any gate */ ++gate.count' }),
      await call('admin', 'PUT', 'api/scripts/fresh', { source: '2' }),
      await call('admin', 'DELETE', 'api/scripts/old'),
      await call('admin', 'PATCH', 'api/scripts/count', { enabled: false }),
    ];
    expect(answers.map(({ status, body }) => [status, body.code])).toEqual(Array(5).fill([503, 'STORE_UNAVAILABLE']));
    expect([gate.count, readdirSync(userLibrary)]).toEqual([0, ['old.js']]);
    expect(await scripts.run('count')).toBe(1);

    await database.query('DROP TRIGGER full');
    await database.destroy();
    expect((await run('admin', 'count')).body.result).toBe(2);
  });
});
