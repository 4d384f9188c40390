import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { expect, onTestFinished, test, vi } from 'vitest';
import { testScript } from '../../lib/testing/index.js';
import { Note, sqlite } from '../database/support.js';
import { tempFolder } from '../support/app.js';

async function load(source, options?, others = {}) {
  const folder = tempFolder({ 'fluid-scripts/carts/expire.ts': source, ...others });
  const script = await testScript(pathToFileURL(join(folder, 'fluid-scripts/carts/expire.ts')), options);
  onTestFinished(() => script.close());
  return script;
}

class Clock {
  now = () => 7;
}

test('runs a script with mocks, providers and helpers, and loads no other', async () => {
  const carts = { close: vi.fn(async (days) => days + 1) };
  const script = await load(
    `/** @Disabled @RequiresApproval @Param number days = 30 @Inject CartService carts @Inject Clock clock */
    import { twice } from '../_maths.js';
    $LOG.warn('At {0}', [clock.now()]);
    twice(await carts.close(days));`,
    { mocks: { carts }, providers: [Clock] },
    { 'fluid-scripts/_maths.js': 'export const twice = (n) => 2 * n;', 'fluid-scripts/broken.js': 'const = 1' },
  );
  const logs = [{ level: 'warn', message: 'At 7' }];
  expect(await script.run()).toEqual({ result: 62, logs, changes: [] });
  expect(await script.run({ days: 1 })).toMatchObject({ result: 4, logs });
  expect(carts.close.mock.calls).toEqual([[30], [1]]);
  expect(script.get(Clock)).toBeInstanceOf(Clock);
  await expect(script.run({ days: 'many' })).rejects.toThrow('"carts.expire" got bad parameters');
});

test('fires triggers only when asked, and keeps the log of a failure', async () => {
  const script = await load(`/** @Startup @Schedule("* * * * * *") @Observes("order.*") Order order */
    $LOG.info($RUN.trigger);
    if (order?.isBad) throw new RangeError('bad');
    order?.id`);
  expect(script.logs).toEqual([]);
  await script.fire('startup');
  await script.fire('schedule');
  expect((await script.emit('order.placed', { id: 3 })).result).toBe(3);
  await expect(script.emit('order.paid', { isBad: true })).rejects.toThrow(RangeError);
  expect(script.logs.map(({ message }) => message)).toEqual(['startup', 'schedule', 'event', 'event']);
  await expect(script.fire('shutdown')).rejects.toThrow('no shutdown trigger');
  await expect(script.emit('cart.opened')).rejects.toThrow('observes neither');
});

test('gives a session event its payload', async () => {
  const script = await load('/** @Observes @Initialized(SessionScoped.class) HttpSession s */ s.id');
  expect((await script.emit('session.initialized', { id: 'a' })).result).toBe('a');
});

test('reports the changes of a dry run on a real database', async () => {
  const imports = [TypeOrmModule.forRoot({ ...(await sqlite()), entities: [Note], synchronize: true } as any)];
  const script = await load(`/** @Inject Repository<Note> notes */ notes.save({ label: 'a' });`, { imports });
  expect((await script.run({}, { dryRun: true })).changes).toMatchObject([{ table: 'note', rowCount: 1 }]);
  expect(await script.get(DataSource).manager.count(Note)).toBe(0);
});

test('names a missing file, a missing provider and a misspelt mock', async () => {
  const source = '/** @Inject Clock clock */';
  await expect(testScript('absent.js')).rejects.toThrow(/no file .*absent\.js/);
  await expect(load(source)).rejects.toThrow(/expire\.ts:1:13.*Clock/s);
  await expect(load(source, { providers: [Clock], mocks: { clok: {} } })).rejects.toThrow(/"clok".*clock/);
});

test('delivers a job with no broker', async () => {
  const script = await load('/** @MessageDriven("queue/orders") Order order */ [order.id, $RUN.job.attempt]');
  expect((await script.deliver({ id: 4 })).result).toEqual([4, 1]);
});
