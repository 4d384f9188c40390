import { Inject, Injectable } from '@nestjs/common';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { Cron, ScheduleModule } from '@nestjs/schedule';
import { Test } from '@nestjs/testing';
import { expect, it, onTestFinished, vi } from 'vitest';
import { FluidScriptModule } from '../../lib/index.js';
import { boot, tempFolder } from '../support/app.js';
import { bootNoting, moduleOf, noting } from './support.js';

@Injectable()
class HostWork {
  constructor(@Inject('SEEN') readonly seen) {}
  @OnEvent('started') hear() {
    this.seen.push('host heard');
  }
  @Cron('0 * * * * *') tick() {
    this.seen.push('host ticked');
  }
}

const app = {
  'start.js': noting(['@Startup', '@Inject EventEmitter2 events'], 'events.emitAsync("started");'),
  'hear.js': noting('@Observes("started")', 'seen.push("script heard")'),
  'tick.js': noting('@Schedule("0 * * * * *")', 'seen.push("script ticked")'),
};
const MODULES = { E: () => EventEmitterModule.forRoot(), S: () => ScheduleModule.forRoot() };

// E is the event module, S the schedule module, and F this one.
it.each(['F', 'EF', 'FE', 'SF', 'FS', 'ESF', 'SEF', 'EFS', 'SFE', 'FES', 'FSE'])(
  'fires everything once under the imports %s',
  async (order) => {
    vi.useFakeTimers({ now: new Date('2027-01-01T00:00:30Z'), toFake: ['Date', 'setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const [imports, importsAfter] = order.split('F').map((part) => [...part].map((key) => MODULES[key]()));
    const { seen } = await bootNoting({ app, imports, importsAfter, providers: [HostWork] });
    await vi.advanceTimersByTimeAsync(60_000);
    const host = [order.includes('E') && 'host heard', order.includes('S') && 'host ticked'].filter(Boolean);
    expect(seen.toSorted()).toEqual([...host, 'script heard', 'script ticked']);
  },
);

it("hears a global module's bootstrap event that @OnEvent methods hear", async () => {
  @Injectable()
  class Announcer {
    constructor(@Inject(EventEmitter2) readonly events) {}
    onApplicationBootstrap() {
      this.events.emit('started');
    }
  }
  const imports = [MODULES.E(), moduleOf({ providers: [Announcer] }, { global: true })];
  const { seen } = await bootNoting({ app: { 'hear.js': app['hear.js'] }, imports, providers: [HostWork] });
  expect(seen).toEqual(['host heard', 'script heard']);
});

it('shares nothing between two apps on one library', async () => {
  const appLibrary = tempFolder({ 'a.js': noting('@Observes("go")', 'seen.push($STATE.n = ($STATE.n ?? 0) + 1)') });
  const start = () => bootNoting({ options: { appLibrary }, imports: [MODULES.E()] });
  const [first, second] = [await start(), await start()];
  await first.app.get(EventEmitter2).emitAsync('go');
  await first.scripts.run('a');
  await first.scripts.disable('a');
  await first.close();
  await second.app.get(EventEmitter2).emitAsync('go');
  expect([first.seen, second.seen]).toEqual([[1, 2], [1]]);
});

it('mounts triggers once when hooks come twice, and anew for the next app of a module', async () => {
  const seen = [];
  const appLibrary = tempFolder({ 'start.js': app['start.js'], 'hear.js': app['hear.js'] });
  const module = await Test.createTestingModule({
    imports: [MODULES.E(), FluidScriptModule.forRoot({ appLibrary })],
    providers: [{ provide: 'SEEN', useValue: seen }],
  }).compile();
  await module.init();
  await (await module.createNestApplication().init()).close();
  expect(seen).toHaveLength(1);
  await (await module.createNestApplication().init()).close();
  expect(seen).toHaveLength(2);
});

it("keeps its own parts from scripts, so that the app's classes may have their names", async () => {
  class Store {
    name = 'the shop';
  }
  const { scripts } = await boot({
    providers: [Store],
    options: { store: { type: 'better-sqlite3', database: ':memory:' } },
  });
  expect(await scripts.evaluate('/** @Inject Store store */ store.name')).toBe('the shop');
  await expect(scripts.evaluate('/** @Inject Pipeline pipeline */ 1')).rejects.toThrow(/no provider.*Pipeline/i);
});
