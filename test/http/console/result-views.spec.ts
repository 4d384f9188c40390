import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { filterRows, sortRows } from '../../../lib/http/console/ui/result/arrange.js';
import { gridOf } from '../../../lib/http/console/ui/result/grid.js';
import { treeLines } from '../../../lib/http/console/ui/result/tree-lines.js';
import { present } from '../../../lib/http/console/ui/result/views.js';

const three = (row) => [1, 2, 3].map(row);
const labelsOf = ({ columns }) => columns.map(({ label }) => label);

describe('the choice of views', () => {
  it.each([
    ['labels with amounts', three((n) => ({ city: `c${n}`, total: -n })), 'chart', 'table chart tree'],
    ['decimals as text', three((n) => ({ day: `2030-01-0${n}`, sum: `${n}.50` })), 'chart', 'table chart tree'],
    ['amounts by year', three((n) => ({ year: 2030 + n, sum: n })), 'chart', 'table chart tree'],
    ['amounts by month', { '2030-01': 1, '2030-02': 2, '2030-03': 3 }, 'chart', 'table chart tree'],
    ['a summary', { checked: 9, updated: 2, skipped: 7 }, 'table', 'table chart tree'],
    ['entities', three((n) => ({ id: n, name: `p${n}`, price: n })), 'table', 'table chart tree'],
    ['names with identifiers', three((n) => ({ name: `p${n}`, orderId: n })), 'table', 'table tree'],
    ['names with codes', three((n) => ({ name: `p${n}`, zip: `0${n}` })), 'table', 'table tree'],
    ['labels that repeat', three((n) => ({ city: 'Oslo', total: n })), 'table', 'table tree'],
    ['amounts past any axis', three((n) => [`c${n}`, n * 5e307]), 'table', 'table tree'],
    ['scalars', [1, 2, 3], 'table', 'table tree'],
    ['a nested object', { order: { id: 1 } }, 'tree', 'tree'],
    ['rows without fields', [{}, null], 'tree', 'tree'],
  ])('suits %s', (_, value, first, views) => {
    expect(present(value, false)).toMatchObject({ first, views: views.split(' ') });
  });

  it('puts dates in order, and leaves a gap for a missing amount', () => {
    const rows = [{ at: '2030-01-02 00:00', n: 2 }, { at: '2030-01-03' }, { at: '2030-01-02T00:00+02:00', n: 1 }];
    const { series, times } = present(rows, false).plot;
    expect(series).toEqual([{ name: 'n', values: [1, 2, undefined] }]);
    expect(times[1] - times[0]).toBe(7_200_000);
  });

  it('offers the first view, whatever the JSON', () => {
    const offers = (value, isCut) => {
      const { views, first } = present(value, isCut);
      expect(views).toContain(first);
    };
    const nested = fc.oneof(fc.array(fc.jsonValue()), fc.dictionary(fc.string(), fc.jsonValue()));
    fc.assert(fc.property(nested, fc.boolean(), offers), { seed: 1 });
  });
});

describe('the table', () => {
  it('takes its columns from all rows, up to a bound, and reads nothing inherited', () => {
    const grid = gridOf(JSON.parse('[{"a":1},{"__proto__":2,"toString":3},[4],"five"]'), false);
    expect(labelsOf(grid)).toEqual(['Value', 'a', '__proto__', 'toString', 'Column 1']);
    expect(grid.columns.map(({ read }) => read(grid.rows[0]) ?? '')).toEqual(['', 1, '', '', '']);
    const wide = gridOf(
      Array.from({ length: 80 }, (_, n) => ({ [`k${n}`]: n })),
      false,
    );
    expect([wide.columns.length, wide.omittedColumns]).toEqual([50, 30]);
  });

  it('drops the marks of a cut only from a result that was cut', () => {
    const rows = [{ a: 1, '[cut]': '2 more' }, '[cut: 5 more]'];
    expect(labelsOf(gridOf(rows, true))).toEqual(['a']);
    expect([true, false].map((isCut) => gridOf(rows, isCut).rows.length)).toEqual([1, 2]);
  });

  it('sorts by type, with empty cells last', () => {
    const big = ['-9007199254740993', '-9007199254740992'];
    const rising = [...big, '-1.5', 2, '10.25', '2030-01-01T01:00+05:00', '2030-01-01', 'a2', 'A10', 'b', { a: 1 }];
    const { rows, columns } = gridOf(
      [null, ...rising.toReversed()].map((value) => [value]),
      false,
    );
    expect(sortRows(rows, columns[0], 'ascending').flat()).toEqual([...rising, null]);
    expect(sortRows(rows, columns[0], 'descending').flat()).toEqual([...rising.toReversed(), null]);
  });

  it('keeps equal rows in order in both directions, and filters by any cell', () => {
    const { rows, columns } = gridOf(
      [
        [1, 'a'],
        [2, 'B'],
        [1, 'c'],
        [2, 'd'],
      ],
      false,
    );
    expect(sortRows(rows, columns[0], 'ascending').flat().join('')).toBe('1a1c2B2d');
    expect(sortRows(rows, columns[0], 'descending').flat().join('')).toBe('2B2d1a1c');
    expect(filterRows(rows, columns, ' b ')).toEqual([[2, 'B']]);
  });
});

it('makes lines only for the open portions of a tree', () => {
  const value = { list: Array(1000).fill({ a: 1 }) };
  expect(treeLines(value, new Map())).toHaveLength(1);
  const lines = treeLines(value, new Map([['-0', 200]]));
  expect(lines).toHaveLength(202);
  expect(lines.at(-1)).toEqual({ id: '-0-200', parent: '-0', level: 2, position: 200, siblings: 1000 });
});
