import { describe, expect, it } from 'vitest';
import { bootOn, script, sqlite } from '../database/support.js';
import { database, repositoryOf } from '../docs/support.js';
import { bootMain } from './support.js';

/** It counts changes of the clock, so that a stall of the machine cannot end it before it has paused. */
const BUSY = 'for (let ticks = 0, last = 0; ticks < 40; ticks += last < (last = Date.now()))';
const files = { 'busy.js': `${BUSY};` };
const PAUSES = [
  ['a loop', `${BUSY};`],
  ['awaits of settled values', `${BUSY} await null;`],
  ['another function', `await (async () => { ${BUSY}; })();`],
  ['a script that it calls', 'await $SCRIPTS.run("busy");'],
  ['a call statement', 'host.later();'],
];

async function bootFailing(body: string) {
  const app = await bootMain(body, { files });
  Object.assign(app.host, { fail: () => Promise.reject('bad row') });
  return app;
}

describe.each(PAUSES)('a rejection before the pause of %s', (_, pause) => {
  it('can be handled after it', async () => {
    const { run, logs } = await bootFailing(`
      const all = [host.fail(), (async () => { throw new Error('own') })()], more = [...[1].map(host.fail)];
      ${pause} ${pause}
      return (await Promise.allSettled([...all, ...more])).map(({ status }) => status)`);
    expect(await run()).toEqual(['rejected', 'rejected', 'rejected']);
    expect(logs.filter(({ level }) => level === 'error')).toEqual([]);
  });

  it.each(['return 1', 'await host.hang()'])('fails the run that goes on with `%s`', async (rest) => {
    const { run } = await bootFailing(`void host.fail(); ${pause} ${rest}`);
    await expect(run()).rejects.toBe('bad row');
  });
});

it.each([
  ['times out', 'void host.fail(); host.hang(); 1'],
  ['throws', 'void host.fail(); host.later(); throw 1'],
  ['has left it behind', 'void (async () => { await host.later(); void host.fail(); host.hang() })()'],
])('logs a held rejection when the run %s', async (_, body) => {
  const { run, logs } = await bootFailing(body);
  await run({ timeout: 100 }).catch(() => {});
  await expect.poll(() => logs.map(({ message }) => message).join(), { timeout: 5000 }).toContain('bad row');
});

it('rolls back for a rejection that is still held when the body ends', async () => {
  const { app, host, run } = await bootMain('void Promise.reject("bad row"); host.save(); host.later(); return 1', {
    header: '@Transactional',
    imports: [database()],
  });
  const orders = repositoryOf(app, 'Order');
  Object.assign(host, { save: () => orders.save({ status: 'unpaid' }) });
  await expect(run()).rejects.toBe('bad row');
  expect(await orders.count()).toBe(0);
});

it('fails before tx.commit() when a rejection is still held', async () => {
  const { run, dataSource } = await bootOn(await sqlite());
  const body = `tx.begin(); notes.add('a');
    const lost = Promise.reject(new Error('lost'));
    new Promise((resolve) => setTimeout(resolve, 5)).then(() => {});
    tx.commit()`;
  await expect(run(script('@Resource UserTransaction tx', body))).rejects.toThrow('lost');
  expect(await dataSource.query('SELECT * FROM note')).toEqual([]);
});
