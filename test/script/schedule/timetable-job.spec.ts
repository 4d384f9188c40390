import { SchedulerRegistry } from '@nestjs/schedule';
import { CronTime } from 'cron';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { createTimetableJob } from '../../../lib/script/schedule/timetable-job.js';
import { parseTimetable } from '../../../lib/script/schedule/timetable.js';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
let printed: unknown[];

beforeEach(() => {
  vi.useFakeTimers({ now: new Date('2026-10-02T00:00Z') });
  printed = [];
  for (const level of ['log', 'warn', 'error'] as const) {
    vi.spyOn(console, level).mockImplementation((line) => printed.push(line));
  }
});

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  expect(printed).toEqual([]);
});

function started(cron: string, zone = 'UTC') {
  const ticks: string[] = [];
  const job = createTimetableJob(parseTimetable(cron, zone), () => ticks.push(new Date().toISOString().slice(5, 19)));
  job.start();
  return { job, ticks };
}

it("works through Nest's registry", async () => {
  const registry = new SchedulerRegistry();
  const onTick = vi.fn();
  registry.addCronJob('a', createTimetableJob(parseTimetable('0 0 3 * * ?', 'Europe/Berlin'), onTick));
  const job = registry.getCronJob('a');
  expect([job.isActive, job.lastDate(), vi.getTimerCount()]).toEqual([false, null, 0]);
  expect(job.nextDate().toISO()).toBe('2026-10-02T03:00:00.000+02:00');
  expect(job.nextDates(2).map((date) => date.day)).toEqual([2, 3]);
  expect([job.cronTime.source, String(job.cronTime)]).toEqual(['0 0 3 * * ?', '0 0 3 * * ?']);
  await job.fireOnTick();
  job.start();
  job.start();
  vi.advanceTimersByTime(DAY);
  expect([onTick.mock.calls.length, job.isActive, job.lastDate()]).toEqual([2, true, new Date('2026-10-02T01:00Z')]);
  registry.deleteCronJob('a');
  expect([job.isActive, vi.getTimerCount()]).toEqual([false, 0]);
});

it('waits for longer than a timer can', () => {
  const { ticks } = started('0 0 1 * *');
  vi.advanceTimersByTime(30 * DAY - 1);
  expect(ticks).toEqual([]);
  vi.advanceTimersByTime(DAY);
  expect(ticks).toEqual(['11-01T00:00:00']);
});

it.each([
  ['30 1 * * *', '2026-11-01T00:00Z', '11-01T05:30:00'],
  ['30 2 * * *', '2027-03-14T00:00Z', '03-14T07:00:00'],
])('ticks once for %s on the day the clocks change', (cron, day, tick) => {
  vi.setSystemTime(new Date(day));
  const { ticks } = started(cron, 'America/New_York');
  vi.advanceTimersByTime(DAY);
  expect(ticks).toEqual([tick]);
});

it('ticks once for all that a stall missed, and goes on', () => {
  const { ticks } = started('* * * * *');
  vi.setSystemTime(new Date('2026-10-02T00:10:30Z'));
  vi.advanceTimersByTime(2.5 * MINUTE);
  expect(ticks).toEqual(['10-02T00:11:30', '10-02T00:12:00', '10-02T00:13:00']);
});

it('does not tick early when its timer is early', () => {
  const { ticks } = started('* * * * *');
  vi.setSystemTime(Date.now() - 5);
  vi.advanceTimersByTime(MINUTE);
  expect(ticks).toEqual([]);
  vi.advanceTimersByTime(5);
  expect(ticks).toEqual(['10-02T00:01:00']);
});

it('does not repeat an instant when the clock is set back, even across a restart', () => {
  const { job, ticks } = started('* * * * *');
  vi.advanceTimersByTime(MINUTE);
  job.stop();
  vi.setSystemTime(new Date('2026-10-02T00:00:00Z'));
  job.start();
  vi.advanceTimersByTime(2 * MINUTE);
  expect(ticks).toEqual(['10-02T00:01:00', '10-02T00:02:00']);
});

it('can be stopped by its own tick', () => {
  const { job, ticks } = started('* * * * *');
  job.addCallback(() => job.stop());
  vi.advanceTimersByTime(3 * MINUTE);
  expect([ticks.length, vi.getTimerCount()]).toEqual([1, 0]);
});

it('goes on after ticks that throw or reject', async () => {
  const onTick = vi.fn().mockRejectedValueOnce(new Error('rejected'));
  onTick.mockImplementation(() => {
    throw new Error('thrown');
  });
  createTimetableJob(parseTimetable('* * * * *', 'UTC'), onTick).start();
  await vi.advanceTimersByTimeAsync(3 * MINUTE);
  expect(onTick).toHaveBeenCalledTimes(3);
});

it('takes a new time from the host, and stops when that has no further date', () => {
  const { job, ticks } = started('* * * * *');
  job.setTime(new CronTime(new Date('2026-10-02T00:05:00Z')) as never);
  vi.advanceTimersByTime(10 * MINUTE);
  expect([ticks, job.isActive]).toEqual([['10-02T00:05:00'], false]);
});
