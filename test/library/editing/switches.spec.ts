import { ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { expect, it } from 'vitest';
import { failureOf, noting, script } from '../../module/support.js';
import { ADA, site } from './support.js';

it('holds after a restart, before any startup script or trigger runs', async () => {
  const { seen, start } = site();
  const app = {
    'off.js': noting('@Startup @Observes("ping")', 'seen.push("off")'),
    'on.js': noting('@Startup @Disabled', 'seen.push("on")'),
    'ping.js': script(['@Startup(order = 1)', '@Inject EventEmitter2 events'], 'await events.emitAsync("ping")'),
  };
  const first = await start({ app });
  expect(seen.splice(0)).toEqual(['off', 'off']);
  await first.edits.setEnabled('OFF', false, { by: ADA });
  await first.scripts.enable('on');
  await first.close();

  const { audit } = await start({ app });
  expect(seen).toEqual(['on']);
  expect(await audit()).toMatchObject([
    { actor: 'ada', action: 'disable', script: 'off' },
    { actor: 'system', action: 'enable', script: 'on' },
  ]);
});

it('holds for a script that appears later', async () => {
  const source = script('@Schedule("@daily")');
  const { start } = site({ 'late.js': source });
  const first = await start();
  await first.scripts.disable('late');
  await first.scripts.remove('late');
  await first.close();

  const { app, scripts } = await start({ imports: [ScheduleModule.forRoot()] });
  const jobs = app.get(SchedulerRegistry).getCronJobs();
  expect((await scripts.save('Late', source)).enabled).toBe(false);
  expect(jobs.size).toBe(0);
  await scripts.enable('late');
  expect(jobs.size).toBe(1);
});

it('never enables an excluded script, and records no refused switch', async () => {
  const { edits, audit } = await site().start({ app: { 'a.js': script('@Profile("elsewhere")') } });
  for (const options of [{}, { by: ADA }]) {
    expect((await failureOf(edits.setEnabled('a', true, options))).code).toBe('SCRIPT_DISABLED');
    expect((await failureOf(edits.setEnabled('b', true, options))).code).toBe('SCRIPT_NOT_FOUND');
  }
  expect(await audit()).toEqual([]);
});

it('agrees with the store when a switch from code overtakes one that is being audited', async () => {
  const { start } = site({ 'a.js': '1' });
  const { edits, scripts, close } = await start();
  const switching = [edits.setEnabled('a', true, { by: ADA }), scripts.disable('a')];
  expect(scripts.describe('a').enabled).toBe(false);
  await Promise.all(switching);
  expect(scripts.describe('a').enabled).toBe(false);
  await close();
  expect((await start()).scripts.describe('a').enabled).toBe(false);
});
