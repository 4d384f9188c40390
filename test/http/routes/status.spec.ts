import { ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { describe, expect, it, vi } from 'vitest';
import { writeFiles } from '../../support/app.js';
import { ADAPTERS, bootHttp } from '../../support/http.js';

const statusOf = async ({ call }) => (await call('only-approve', 'GET', 'api/status')).body;
const outcomesOf = async (booted) => (await statusOf(booted)).startup.map((step) => `${step.script} ${step.outcome}`);

const app = {
  'warm.js': '/** @Startup(order = 1) */ await new Promise((done) => setTimeout(done, 20));',
  'seed.js': '/** @Startup(order = 2, once = true) */ 1',
  'flaky.js': '/** @Startup(order = 3, required = false) */ throw new Error("No luck");',
  'demo.js': '/**\n * @Startup\n * @Profile("demo")\n * @Schedule("@daily")\n */ 1',
  'nightly.js': '/** @Schedule("30 4 * * *", zone = "Europe/Berlin") */ 1',
};

describe.each(ADAPTERS)('the status on %s', (adapter) => {
  it("gives this boot's startup sequence, the next times and the switches", async () => {
    const booted = await bootHttp({ adapter, app, user: {}, imports: [ScheduleModule.forRoot()] });
    await booted.scripts.disable('warm');
    await booted.call('admin', 'PUT', 'api/scripts/late', { source: '/** @Startup(order = 0) */ 1' });
    const { startup, schedules, switches } = await statusOf(booted);
    expect(startup).toEqual([
      { script: 'warm', outcome: 'succeeded', ms: expect.toSatisfy((ms) => ms >= 15) },
      { script: 'seed', outcome: 'succeeded', ms: expect.any(Number) },
      { script: 'flaky', outcome: 'failed', ms: expect.any(Number), detail: 'No luck' },
      { script: 'demo', outcome: 'off', detail: expect.stringContaining('demo') },
      { script: 'late', outcome: 'not-run', detail: expect.stringContaining('not in the sequence') },
    ]);
    const job = booted.app.get(SchedulerRegistry).getCronJob('script.nightly');
    expect(schedules).toMatchObject([
      { script: 'demo', next: [], off: expect.stringContaining('demo') },
      { zone: 'Europe/Berlin', next: job.nextDates(3).map((time) => time.toJSDate().toJSON()), skippedTicks: 0 },
    ]);
    expect(switches.filter(({ enabled }) => !enabled)).toMatchObject([
      { script: 'demo', locked: true },
      { script: 'warm', locked: false, off: 'it was switched off' },
    ]);

    await booted.close();
    const again = await bootHttp({ adapter, app, options: { store: booted.store } });
    expect(await outcomesOf(again)).toEqual(['warm off', 'seed done-before', 'flaky failed', 'demo off']);
  });
});

describe('the status', () => {
  it('promises no run where triggers are off', async () => {
    const status = await statusOf(await bootHttp({ app, options: { triggers: { startup: false, schedule: false } } }));
    const off = expect.stringContaining('switched off in this process');
    expect(status.startup).toMatchObject(Array(4).fill({ outcome: 'not-run', detail: off }));
    expect(status.schedules).toMatchObject(Array(2).fill({ next: [], off }));
  });

  it("lists load problems without the server's folders", async () => {
    const user = { 'good.js': '1', 'b/twin.js': '1', 'b/twin.ts': '2', 'needs.js': 'import "./_gone.js";' };
    const booted = await bootHttp({ user });
    writeFiles(booted.userLibrary, { 'good.js': '1;\nconst = 2;' });
    await booted.scripts.reload();
    const { problems } = await statusOf(booted);
    expect(problems.find(({ file }) => file === 'good.js')).toMatchObject({
      line: 2,
      sourceLine: 'const = 2;',
      script: 'good',
    });
    expect(problems.map(({ file }) => file)).toEqual(
      expect.arrayContaining([expect.stringMatching(/^b\/twin/), 'needs.js']),
    );
    expect(JSON.stringify(problems)).not.toContain(booted.userLibrary);
  });

  it('reuses a fresh reading of a metric, and does not wait for a slow one', async () => {
    let release;
    const gate = new Promise((done) => (release = done));
    const probe = { reads: 0, gate };
    const metric = (name, body) => `/**\n * @Metric(name = "${name}")\n * @Inject("probe") any probe\n */\n${body}`;
    const booted = await bootHttp({
      providers: [{ provide: 'probe', useValue: probe }],
      app: {
        'a.js': metric('counted', '++probe.reads'),
        'b.js': metric('many', 'Array.from({ length: 12 }, (_, n) => ({ n, value: Infinity }))'),
        'c.js': metric('broken', 'throw new Error("No table")'),
        'd.js': metric('slow', 'await probe.gate'),
      },
    });
    const [, many, broken, slow] = (await statusOf(booted)).metrics;
    expect([many.sampleCount, many.samples.length]).toEqual([12, 10]);
    expect(many.samples[0]).toEqual({ labels: { n: '0' }, value: 'Infinity' });
    expect(broken).toMatchObject({ error: 'No table', samples: [] });
    expect(slow).toEqual({ script: 'd', name: 'slow', samples: [], sampleCount: 0 });
    release(7);
    await vi.waitFor(async () => expect((await statusOf(booted)).metrics[3].samples[0].value).toBe('7'));
    expect(probe.reads).toBe(1);
  });
});
