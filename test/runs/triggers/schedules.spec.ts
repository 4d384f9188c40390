import { ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { expect, it, onTestFinished, vi } from 'vitest';
import { bootNoting, gate, messages, noting, script } from '../../module/support.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const EVERY_MINUTE = '@Schedule("* * * * *", zone = "UTC")';
const stamping = (header) => noting(header, 'seen.push(new Date().toISOString().slice(5, 16))');
const pass = (ms) => vi.advanceTimersByTimeAsync(ms);

async function scheduled(user, { now = '2027-01-02T00:00:30Z', ...settings }: any = {}) {
  vi.useFakeTimers({ now: new Date(now), toFake: ['Date', 'setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const booted = await bootNoting({ ...settings, user, imports: [ScheduleModule.forRoot()] });
  return { ...booted, jobs: booted.app.get(SchedulerRegistry).getCronJobs() };
}

it.each([
  ['30 2 * * *', '2027-03-14T05:00:00Z', '03-14T07:00'],
  ['30 1 * * *', '2026-11-01T04:00:00Z', '11-01T05:30'],
])('runs %s once on the day that clocks change, as previewed', async (cron, now, instant) => {
  const user = { 'a.js': stamping(`@Schedule("${cron}", zone = "America/New_York")`) };
  const { seen, scripts } = await scheduled(user, { now });
  expect(scripts.describe('a').triggers[0].next.toISOString()).toContain(instant);
  await pass(3 * HOUR);
  expect(seen).toEqual([instant]);
});

it('waits longer than a timer can', async () => {
  const { seen } = await scheduled({ 'a.js': stamping('@Schedule("0 0 1 * *", zone = "UTC")') });
  vi.advanceTimersByTime(30 * 24 * HOUR);
  expect(seen).toEqual(['02-01T00:00']);
});

it('ticks on after a stall and after a failure', async () => {
  const { seen, logs, scripts } = await scheduled({ 'a.js': `${stamping(EVERY_MINUTE)}; throw new Error("no")` });
  vi.setSystemTime(Date.now() + 10 * MINUTE);
  await pass(2 * MINUTE);
  expect(seen).toEqual(['01-02T00:11', '01-02T00:12']);
  expect(scripts.describe('a').triggers).toMatchObject([{ skippedTicks: 10 }]);
  expect(messages(logs, 'error')).toEqual(Array(2).fill(expect.stringContaining('Failed on schedule')));
});

it('never overlaps a slow run, which ends on the text that it began with', async () => {
  const { open, provider } = gate();
  const slow = noting([EVERY_MINUTE, '@Inject("GATE") Gate gate'], 'await gate.opened; seen.push("old")');
  const { seen, scripts } = await scheduled({ 'a.js': slow }, { providers: [provider] });
  await pass(MINUTE);
  await scripts.save('a', noting('@Schedule("10 * * * * *")', 'seen.push("new")'));
  await pass(2 * MINUTE);
  expect(scripts.describe('a').triggers).toMatchObject([{ skippedTicks: 2 }]);
  open();
  await pass(MINUTE);
  expect(seen).toEqual(['old', 'new']);
});

it("keeps Nest's registry in step", async () => {
  const { jobs, scripts, seen, close } = await scheduled({ 'a.js': stamping([EVERY_MINUTE, '@Schedule("@yearly")']) });
  const job = jobs.get('script.a');
  expect([...jobs.keys()]).toEqual(['script.a', 'script.a#2']);
  await scripts.save('a', noting([EVERY_MINUTE, '@Schedule("@yearly")'], 'seen.push("edited")'));
  expect(jobs.get('script.a')).toBe(job);
  await scripts.disable('a');
  expect(jobs.size).toBe(0);
  await pass(MINUTE);
  await scripts.enable('a');
  await pass(MINUTE);
  await scripts.remove('a');
  expect(jobs.size).toBe(0);
  await scripts.save('b', stamping(EVERY_MINUTE));
  await close();
  await pass(MINUTE);
  expect(seen).toEqual(['edited']);
});

it('mounts no job when schedules are off', async () => {
  const { jobs } = await scheduled({ 'a.js': script(EVERY_MINUTE) }, { options: { triggers: { schedule: false } } });
  expect(jobs.size).toBe(0);
});

it('reports each impossible schedule for its own script', async () => {
  vi.stubEnv('TZ', '');
  onTestFinished(() => void vi.unstubAllEnvs());
  const { scripts } = await bootNoting({
    user: {
      'day.js': script('@Schedule("0 0 30 2 *", zone = "UTC")'),
      'fine.js': script(EVERY_MINUTE),
      'local.js': script('@Schedule("@daily")'),
      'zone.js': script('@Schedule("@daily", zone = "Mars/Olympus")'),
    },
  });
  expect(scripts.list().map(({ name }) => name)).toEqual(['fine']);
  expect(scripts.problems()).toMatchObject(
    ['never', 'TZ', 'Mars/Olympus'].map((word) => ({ line: 2, message: expect.stringContaining(word) })),
  );
});
