import fc from 'fast-check';
import { expect, it } from 'vitest';
import { rowWindow } from '../../../lib/http/console/ui/kit/virtual-window.js';
import { timeTicks, valueTicks } from '../../../lib/http/console/ui/result/ticks.js';

it.each([
  [3, 97, [0, 20, 40, 60, 80, 100]],
  [-130, 260, [-200, -100, 0, 100, 200, 300]],
  [-9, -4, [-10, -8, -6, -4, -2, 0]],
  [0.1, 0.4, [0, 0.1, 0.2, 0.3, 0.4]],
  [1, 2, [0, 1, 2]],
  [0, 0, [0, 1]],
])('puts round ticks around %d and %d', (low, high, ticks) => {
  expect(valueTicks(low, high, 5).map(({ at }) => at)).toEqual(ticks);
});

it('encloses any amounts with a few ticks whose labels differ', () => {
  const amount = fc.tuple(fc.integer(), fc.integer({ min: -90, max: 90 })).map(([n, power]) => Number(`${n}e${power}`));
  const encloses = (a, b) => {
    const ticks = valueTicks(Math.min(a, b), Math.max(a, b), 5);
    expect(ticks[0].at <= Math.min(a, b) && ticks.at(-1).at >= Math.max(a, b)).toBe(true);
    expect(ticks.length).toBeLessThanOrEqual(7);
    expect(new Set(ticks.map(({ label }) => label)).size).toBe(ticks.length);
  };
  fc.assert(fc.property(amount, amount, encloses), { seed: 1 });
});

it.each([
  ['2030-01-01 2030-01-02 2030-01-03', '2030-01-01 2030-01-02 2030-01-03'],
  ['2030-02 2030-03 2030-12', '2030-03 2030-05 2030-07 2030-09 2030-11'],
  ['2030 2031 2032', '2030 2031 2032'],
  ['2030-01-01T08:10Z 2030-01-01T08:11Z 2030-01-01T10:55Z', '2030-01-01T09:00Z 2030-01-01T10:00Z'],
])('puts round ticks among %s', (times, ticks) => {
  const read = (text) => text.split(' ').map(Date.parse);
  expect(timeTicks(read(times), 5).map(({ at }) => at)).toEqual(read(ticks));
});

it('draws few rows that cover the view, from the first to the last of any list', () => {
  const covers = (count, share) => {
    const { indexes, before, after } = rowWindow(count, 32, 480, 0);
    const end = before + indexes.length * 32 + after - 480;
    const top = Math.round((end * share) / 100);
    const window = rowWindow(count, 32, 480, top);
    expect(window.indexes.length).toBeLessThan(40);
    expect(window.before <= top && window.before + window.indexes.length * 32 >= top + 480).toBe(true);
    expect([indexes[0], rowWindow(count, 32, 480, end).indexes.at(-1)]).toEqual([0, count - 1]);
  };
  fc.assert(fc.property(fc.integer({ min: 15, max: 2_000_000 }), fc.nat(100), covers), { seed: 1 });
  expect(rowWindow(0, 32, 480, 900)).toEqual({ indexes: [], before: 0, after: 0 });
});
