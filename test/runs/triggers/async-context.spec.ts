import { AsyncLocalStorage } from 'node:async_hooks';
import { SchedulerRegistry } from '@nestjs/schedule';
import { DataSource } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { HostContainer } from '../../../lib/script/injection/host-container.js';
import { inRootContext } from '../../../lib/common/root-context.js';
import { Note, sqlite } from '../../database/support.js';
import { boot } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';

const SOON = { timeout: 15_000 };
const user = new AsyncLocalStorage<string>();
const looking = (tags, body = 'spy.look();') => `/** ${tags} @Inject("SPY") any spy */\n${body}`;
const EVERY_SECOND = '@Schedule("* * * * * *")';

function spying() {
  const seen: string[] = [];
  const spy = { look: () => seen.push(user.getStore() ?? 'nobody'), become: (name) => user.enterWith(name) };
  const setup = (app) => app.use((request, _response, next) => user.run(request.url.split('/').at(-1), next));
  return { seen, providers: [{ provide: 'SPY', useValue: spy }], setup };
}

describe('a schedule has no context', () => {
  test('of whoever saved it, enabled it or restarted its job', async () => {
    const { seen, providers } = spying();
    const files = { 'off.js': looking(`${EVERY_SECOND} @Disabled`), 'again.js': looking(EVERY_SECOND) };
    const { app, scripts } = await boot({ app: files, user: {}, providers });
    const registry: SchedulerRegistry = app.get(HostContainer).schedulerRegistry;
    await user.run('editor', async () => {
      await scripts.save('saved', looking(EVERY_SECOND));
      await scripts.enable('off');
      registry.getCronJob('script.again').stop();
      registry.getCronJob('script.again').start();
    });
    seen.length = 0;
    await expect.poll(() => seen.length, SOON).toBeGreaterThan(3);
    expect(new Set(seen)).toEqual(new Set(['nobody']));
  });

  test('of the request in which the app booted, nor of its own last tick', async () => {
    const { seen, providers } = spying();
    const app = { 'up.js': looking('@Startup'), 'tick.js': looking(EVERY_SECOND, 'spy.look(); spy.become("tick");') };
    await user.run('first visitor', () => boot({ app, providers }));
    await expect.poll(() => seen.slice(0, 3), SOON).toEqual(['nobody', 'nobody', 'nobody']);
  });
});

test("a run that is started directly keeps its caller's context", async () => {
  const { seen, ...settings } = spying();
  const { scripts, call } = await bootHttp({ app: { 'look.js': looking('') }, ...settings });
  await user.run('run', () => scripts.run('look'));
  await user.run('evaluate', () => scripts.evaluate(looking('')));
  await call('admin', 'POST', 'api/scripts/look/runs', {});
  await user.run('start', () => scripts.start('look'));
  await expect.poll(() => seen, SOON).toEqual(['run', 'evaluate', 'runs', 'start']);
});

test("an approved run does not have the approver's context", async () => {
  const { seen, ...settings } = spying();
  const { call } = await bootHttp({ app: { 'look.js': looking('@RequiresApproval') }, ...settings });
  const { id } = (await call('operator', 'POST', 'api/scripts/look/runs', {})).body;
  await call('admin', 'POST', `api/runs/${id}/approve`);
  await expect.poll(() => seen, SOON).toEqual(['nobody']);
});

test('a task does not have the context of whoever resumed it', async () => {
  const { seen, ...settings } = spying();
  const task = looking('', 'await $RUN.each([1, 2], spy.look, { batchSize: 1, throttle: "1h" });');
  const { call } = await bootHttp({ app: { 'task.js': task }, ...settings });
  const { id } = (await call('admin', 'POST', 'api/scripts/task/runs', { wait: false })).body;
  await expect.poll(() => seen, SOON).toEqual(['runs']);
  await call('admin', 'POST', `api/runs/${id}/pause`, {});
  await call('admin', 'POST', `api/runs/${id}/resume`, {});
  await expect.poll(() => seen, SOON).toEqual(['runs', 'nobody']);
});

test("a script that is saved inside the app's transaction does not keep that transaction's manager", async () => {
  const dataSource = await new DataSource({ ...(await sqlite()), entities: [Note] } as any).initialize();
  const base = dataSource.manager;
  const open = dataSource.createQueryRunner().manager;
  Object.defineProperty(dataSource, 'manager', { get: () => (user.getStore() ? open : base) });
  const { scripts } = await boot({ user: {}, providers: [{ provide: DataSource, useValue: dataSource }] });
  const source = `/** @PersistenceContext EntityManager em @Inject Repository<Note> notes */
    return [em.queryRunner, notes.manager.queryRunner].map(Boolean);`;
  await user.run('editor', () => scripts.save('bound', source));
  expect(await scripts.run('bound')).toEqual([false, false]);
  await dataSource.destroy();
});

test('work in the root context leaves nothing for the next, and gives its caller the outcome', async () => {
  await user.run('caller', async () => {
    const entering = inRootContext(() => user.enterWith('first'));
    expect(await Promise.all([entering, inRootContext(() => user.getStore())])).toEqual([undefined, undefined]);
    expect(await inRootContext(() => user.getStore())).toBeUndefined();
    await expect(inRootContext(() => JSON.parse('{'))).rejects.toThrow(SyntaxError);
    expect(user.getStore()).toBe('caller');
  });
});
