import { describe, expect, it } from 'vitest';
import { bootMetrics, FAULTS, FAULTY_SCRIPTS, metric } from './scrape.js';

const COUNTING = 'await new Promise((done) => setTimeout(done, 20)); return ($STATE.n = ($STATE.n ?? 0) + 1);';

describe('@Metric', () => {
  it('publishes numbers and rows as gauges', async () => {
    const { scrape } = await bootMetrics({
      'a.js': '/** @Metric(name = "open_carts", help = "Open carts") */ 3',
      'b.js': metric(
        'orders',
        String.raw`[{ status: 'a"\\\n', value: '12.50' }, { status: null, value: 2n }, { status: 'x', value: null }]`,
      ),
      'c.js': metric('odd', '[-Infinity, Infinity, NaN, true].map((value, n) => ({ n, value }))'),
    });
    const page = await scrape();
    expect(page).toContain('# HELP open_carts Open carts\n# TYPE open_carts gauge\nopen_carts 3\n');
    expect(page).toContain('orders{status="a\\"\\\\\\n"} 12.5\norders 2\n#');
    expect(page).toContain('odd{n="0"} -Inf\nodd{n="1"} +Inf\nodd{n="2"} NaN\nodd{n="3"} 1\n');
  });

  it('runs as the system, with the trigger metric', async () => {
    const body = 'return { trigger: $RUN.trigger, who: $RUN.getCallerPrincipal().name, value: 1 }';
    const { scrape } = await bootMetrics({ 'a.js': metric('a', body, '@RolesAllowed({"boss"})') });
    expect(await scrape()).toContain('a{trigger="metric",who="system"} 1\n');
  });

  it('shares one run between concurrent scrapes, and keeps the latest reading', async () => {
    const { scrape, metrics, scripts } = await bootMetrics({ 'a.js': metric('a', COUNTING) });
    expect(metrics.latest('a')).toBeUndefined();
    for (const page of await Promise.all([scrape(), scrape(), scrape()])) expect(page).toContain('\na 1\n');
    expect(await scrape()).toContain('\na 2\n');
    expect(metrics.latest('A')).toMatchObject({ name: 'a', samples: [{ labels: {}, value: 2 }], error: null });
    await scripts.disable('a');
    expect(await scrape()).not.toMatch(/\na \d|metric_up/);
    expect(metrics.latest('a')).toBeUndefined();
  });

  it('neither runs nor names a script that is not visible', async () => {
    const { metrics } = await bootMetrics({ 'hidden.js': metric('hidden', '1'), 'shown.js': '1' });
    expect(await metrics.render(({ name }) => name === 'shown')).not.toContain('hidden');
    expect(metrics.latest('hidden')).toBeUndefined();
  });

  it('reports each faulty script, logs it once, and keeps the rest of the page', async () => {
    const { scrape, logs } = await bootMetrics({ ...FAULTY_SCRIPTS, 'good.js': metric('good', '1') });
    await scrape();
    const page = await scrape();
    expect(page).toContain('\ngood 1\n');
    expect(page).toContain('fluid_script_metric_up{script="good"} 1\n');
    for (const [name, [, cause]] of Object.entries(FAULTS)) {
      expect(page).toContain(`fluid_script_metric_up{script="${name}"} 0\n`);
      expect(page).not.toContain(`# TYPE ${name} `);
      const logged = logs.filter(({ context }) => context === `script.${name}`).map(({ message }) => message);
      expect(logged).toEqual([expect.stringContaining(cause)]);
    }
  });

  it('stops a script that hangs, even one that lifts its time limit', async () => {
    const { scrape } = await bootMetrics({ 'a.js': metric('a', 'await new Promise(() => {})', '@Timeout("none")') });
    expect(await scrape()).toContain('fluid_script_metric_up{script="a"} 0\n');
  });
});

it('counts the runs, failures and durations of every script', async () => {
  const { scrape, scripts } = await bootMetrics({
    'slow.js': COUNTING,
    'quick.js': '1',
    'bad.js': 'throw new Error()',
  });
  await Promise.allSettled(['slow', 'slow', 'quick', 'bad'].map((name) => scripts.run(name)));
  const page = await scrape();
  const read = (name, script) =>
    Number(new RegExp(`^fluid_script_${name}{script="${script}"} (.*)`, 'm').exec(page)![1]);
  expect(['slow', 'quick', 'bad'].map((script) => read('runs_total', script))).toEqual([2, 1, 1]);
  expect(['slow', 'quick', 'bad'].map((script) => read('failures_total', script))).toEqual([0, 0, 1]);
  expect(read('skipped_ticks_total', 'slow')).toBe(0);
  expect(read('run_duration_seconds_count', 'slow')).toBe(2);
  expect(read('run_duration_seconds_sum', 'slow')).toBeGreaterThan(0.02);
});
