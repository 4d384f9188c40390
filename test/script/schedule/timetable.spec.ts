import { CronExpression } from '@nestjs/schedule';
import { CronTime } from 'cron';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { parseTimetable } from '../../../lib/script/schedule/timetable.js';

const NEW_YORK = 'America/New_York';
const MINUTE = 60_000;

afterEach(() => void vi.unstubAllEnvs());

/** The next runs, in UTC and to the minute. */
function runs(cron: string, zone: string, from: string, count: number): string[] {
  const timetable = parseTimetable(cron, zone);
  let at = new Date(`${from}Z`);
  return Array.from({ length: count }, () => (at = timetable.next(at)!).toISOString().slice(0, 16));
}

describe('expressions', () => {
  it.each([
    ['02 4 * * *', '2026-06-11T04:02:00'],
    ['  */15\t* * * * * ', '2026-06-10T12:00:15'],
    ['0 0 12 ? * MON', '2026-06-15T12:00:00'],
    ['0 9 1 Jan,october ?', '2026-10-01T09:00:00'],
    ['0 0 * * sat-SUN', '2026-06-13T00:00:00'],
    ['0 0 * * 7', '2026-06-14T00:00:00'],
    ['5/20 * * * *', '2026-06-10T12:05:00'],
    ['0 0 20 * friday', '2026-06-12T00:00:00'],
    ['0 0 30 2 mon', '2027-02-01T00:00:00'],
    ['0 0 29 2 *', '2028-02-29T00:00:00'],
    ['@daily', '2026-06-11T00:00:00'],
    ['@Annually', '2027-01-01T00:00:00'],
    ['EVERY_HOUR', '2026-06-10T13:00:00'],
    ['CronExpression.EVERY_DAY_AT_1AM', '2026-06-11T01:00:00'],
  ])('reads %j', (cron, next) => {
    expect(parseTimetable(cron, 'UTC').next(new Date('2026-06-10T12:00:00.500Z'))).toEqual(new Date(`${next}Z`));
  });

  it("gives each of Nest's names the time that Nest gives it", () => {
    const from = new Date('2024-06-10T12:34:56Z');
    for (const [name, cron] of Object.entries(CronExpression)) {
      const expected = new CronTime(cron, NEW_YORK).getNextDateFrom(from, NEW_YORK).toJSDate();
      expect(parseTimetable(name, NEW_YORK).next(from), name).toEqual(expected);
    }
  });

  it('agrees with the cron package on any mix of fields', () => {
    const field = (min, max) =>
      fc.oneof(fc.constant('*'), fc.uniqueArray(fc.integer({ min, max }), { minLength: 1, maxLength: 3 }).map(String));
    const fields = fc.tuple(field(0, 59), field(0, 59), field(0, 23), field(1, 28), field(1, 12), field(0, 6));
    const instants = fc.integer({ min: Date.UTC(1960, 0), max: Date.UTC(2020, 0) });
    const agrees = (cron, from) => {
      expect(parseTimetable(cron, 'UTC').next(from)).toEqual(
        new CronTime(cron, 'UTC').getNextDateFrom(from, 'UTC').toJSDate(),
      );
    };
    fc.assert(
      fc.property(fields, instants, (parts, at) => agrees(parts.join(' '), new Date(at))),
      { seed: 1, numRuns: 200 },
    );
  });

  it('looks as far ahead as it is asked to', () => {
    expect(runs('0 0 29 2 *', 'UTC', '2095-01-01T00:00', 2)).toEqual(['2096-02-29T00:00', '2104-02-29T00:00']);
  });

  it.each([
    ['0 0 30 2 *', 'never run'],
    ['0 0 31 apr,jun ?', 'day 31'],
    ['', 'empty'],
    ['* * * *', '4 fields'],
    ['0 0 0 * * ? 2030', '7 fields'],
    ['60 * * * *', '"60" is not a valid minute. Use 0 to 59'],
    ['0 0 * mon *', '"mon" is not a valid month'],
    ['? * * * *', 'not a valid minute'],
    ['1,,2 * * * *', 'not a valid minute'],
    ['*/0 * * * *', 'step from 1 to 60'],
    ['*/90 * * * *', 'step from 1 to 60'],
    ['0 22-2 * * *', '22-23,0-2'],
    ['0 0 L * *', 'not supported'],
    ['0 0 * * MON#2', 'not supported'],
    ['EVERY_HOURS', 'Did you mean "EVERY_HOUR"'],
    ['@dayly', 'Did you mean "@daily"'],
    ['@reboot', '@Startup'],
  ])('refuses %j', (cron, message) => {
    expect(() => parseTimetable(cron, 'UTC')).toThrow(message);
  });
});

describe('zones', () => {
  it('suggests a zone for an unknown one', () => {
    expect(() => parseTimetable('@daily', 'Europe/Berlim')).toThrow(/unknown.*Did you mean "Europe\/Berlin"/);
    expect(() => parseTimetable('@daily', '')).toThrow('unknown');
  });

  it("defaults to the process's zone", () => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    const timetable = parseTimetable('@daily');
    expect(timetable).toMatchObject({ cron: '@daily', zone: 'Asia/Tokyo' });
    expect(timetable.next(new Date('2026-01-01T00:00Z'))).toEqual(new Date('2026-01-01T15:00Z'));
  });

  it.each(['', 'Mars/Olympus'])('refuses TZ=%j, unless the schedule has its own zone', (setting) => {
    vi.stubEnv('TZ', setting);
    expect(() => parseTimetable('@daily')).toThrow(/TZ environment variable.*Set TZ/);
    expect(runs('@daily', 'Asia/Kathmandu', '2026-01-01T00:00', 1)).toEqual(['2026-01-01T18:15']);
  });
});

describe('clock changes', () => {
  it.each([
    ['30 2 * * *', NEW_YORK, '2027-03-13T12:00', ['2027-03-14T07:00', '2027-03-15T06:30']],
    ['0,30 2,3 * * *', NEW_YORK, '2027-03-13T12:00', ['2027-03-14T07:00', '2027-03-14T07:30', '2027-03-15T06:00']],
    ['0 0 * * *', 'America/Santiago', '2024-09-07T12:00', ['2024-09-08T04:00', '2024-09-09T03:00']],
    ['15 2 * * *', 'Australia/Lord_Howe', '2024-10-05T00:00', ['2024-10-05T15:30', '2024-10-06T15:15']],
  ])('runs the skipped time of %s in %s once, at the jump', (cron, zone, from, expected) => {
    expect(runs(cron, zone, from, expected.length)).toEqual(expected);
  });

  it.each([
    ['30 1 * * *', NEW_YORK, '2026-10-31T12:00', ['2026-11-01T05:30', '2026-11-02T06:30']],
    ['30 1 * * *', NEW_YORK, '2026-11-01T06:10', ['2026-11-02T06:30']],
    ['30 1 1 11 *', NEW_YORK, '2026-01-01T00:00', ['2026-11-01T05:30', '2027-11-01T05:30']],
    ['30 2 * * *', 'Europe/Berlin', '2026-10-24T12:00', ['2026-10-25T00:30', '2026-10-26T01:30']],
    ['45 1 * * *', 'Australia/Lord_Howe', '2024-04-06T00:00', ['2024-04-06T14:45', '2024-04-07T15:15']],
  ])('runs the repeated time of %s in %s once, asked at %s', (cron, zone, from, expected) => {
    expect(runs(cron, zone, from, expected.length)).toEqual(expected);
  });

  describe.each(['2027-03-14T04:30', '2026-11-01T04:30'])('from %s', (from) => {
    it.each([
      ['*/5 * * * *', 5],
      ['*/5 0-6 * * *', 5],
      ['30 * * * *', 60],
      ['EVERY_HOUR', 60],
    ])('keeps the pace of %s', (cron, minutes) => {
      const times = runs(cron, NEW_YORK, from, 240 / minutes).map((time) => Date.parse(`${time}Z`));
      expect(new Set(times.slice(1).map((time, index) => (time - times[index]!) / MINUTE))).toEqual(new Set([minutes]));
    });
  });

  it('gives the same instants from wherever it is asked', () => {
    const changes = fc.constantFrom(
      [NEW_YORK, '2027-03-14T07:00Z'],
      [NEW_YORK, '2026-11-01T06:00Z'],
      ['Australia/Lord_Howe', '2024-04-06T15:00Z'],
      ['Antarctica/Troll', '2024-10-27T01:00Z'],
      ['Pacific/Apia', '2011-12-30T10:00Z'],
    );
    const minutes = fc.constantFrom('0', '30', '10,45', '*/20');
    const hours = fc.constantFrom('*', '1', '2', '1-3', '*/2');
    const lead = fc.integer({ min: -180 * MINUTE, max: 180 * MINUTE });
    fc.assert(
      fc.property(changes, minutes, hours, lead, fc.nat(99), ([zone, change], minute, hour, offset, percent) => {
        const timetable = parseTimetable(`${minute} ${hour} * * *`, zone);
        const from = Date.parse(change!) + offset;
        const next = timetable.next(new Date(from))!;
        expect(next.getTime()).toBeGreaterThan(from);
        expect(timetable.next(new Date(from + Math.floor(((next.getTime() - from) * percent) / 100)))).toEqual(next);
      }),
      { numRuns: 500 },
    );
  });
});
