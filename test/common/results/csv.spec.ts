import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toCsv } from '../../../lib/common/results/csv.js';

/** The cells as a spreadsheet that splits at `separator` reads them: quotes count only at a cell's start. */
function cellsOf(csv, separator) {
  const cell = new RegExp(`(?:"((?:[^"]|"")*)")?([^${separator}\\r\\n]*)(?:\\r\\n|[${separator}\\r\\n])`, 'g');
  return [...csv.slice(1).matchAll(cell)].map(([, quoted = '', bare]) => quoted.replaceAll('""', '"') + bare);
}

describe('toCsv', () => {
  it.each([
    ['rows of objects', [{ a: 1 }, { b: true, a: null }], 'a,b\r\n1,\r\n,true\r\n'],
    ['rows of arrays', [[1, 'x'], [2]], '1,x\r\n2\r\n'],
    ['a list of scalars', [1, 'é'], '1\r\né\r\n'],
    ['one object', { a: 1, b: { c: [2] } }, 'a,b\r\n1,"{""c"":[2]}"\r\n'],
    ['a scalar', 0, '0\r\n'],
    ['nothing', null, ''],
    ['no rows', [], ''],
    ['the mark of a cut', [{ a: 1 }, '[cut: 5 more]'], 'a\r\n1\r\n[cut: 5 more]\r\n'],
    ['separators and line ends', [['a,b', 'a\nb', 'a\rb', 'a"b']], '"a,b","a\nb","a\rb","a""b"\r\n'],
    ['negative numbers', [[-1.5, '-12.30', -1e-7]], '-1.5,-12.30,-1e-7\r\n'],
    ['formulas', [{ '=A1': '-1+1', '@x': ' +1' }], "'=A1,'@x\r\n'-1+1,' +1\r\n"],
    [
      'keys that objects inherit',
      JSON.parse('[{"__proto__":1,"a.b":2,"toString":3},{}]'),
      '__proto__,a.b,toString\r\n1,2,3\r\n,,\r\n',
    ],
  ])('writes %s', async (_, result, csv) => {
    expect(await toCsv(result)).toBe(`\uFEFF${csv}`);
  });

  it('stays small and loses nothing when every row has keys of its own', async () => {
    const csv = await toCsv(Array.from({ length: 20_000 }, (_, n) => ({ [`k${n}`]: n })));
    expect(csv.length).toBeLessThan(1_000_000);
    expect(csv).toContain('{""k19999"":19999}');
  });

  it.each([
    [16_383, 'k16382'],
    [100_000, '[other]'],
  ])('fits %i keys into the columns of Excel', async (count, last) => {
    const row = Object.fromEntries(Array.from({ length: count }, (_, n) => [`k${n}`, n]));
    const names = (await toCsv(row)).split('\r\n')[0].split(',');
    expect([names.length, names.at(-1)]).toEqual([Math.min(count, 16_384), last]);
  });

  const numbers = Array.from({ length: 20_001 }, (_, n) => n);
  it.each([
    ['a long list', numbers, `${numbers.join('\r\n')}\r\n`],
    ['a wide row', [['a'], numbers, ['z']], `a\r\n${numbers.join(',')}\r\nz\r\n`],
    ['a wide row of empty cells', [numbers.map(() => null)], `${','.repeat(20_000)}\r\n`],
    ['many objects', numbers.map((n) => ({ n })), `n\r\n${numbers.join('\r\n')}\r\n`],
  ])('gives the event loop turns while it writes %s', async (_, result, csv) => {
    let turns = 0;
    const count = () => setImmediate(() => (turns++, (next = count())));
    let next = count();
    const written = await toCsv(result).finally(() => clearImmediate(next));
    expect(written).toBe(`\uFEFF${csv}`);
    expect(turns).toBeGreaterThanOrEqual(10);
  });

  it('starts no formula, whichever separator the spreadsheet expects', async () => {
    const text = fc.string({ unit: fc.constantFrom(...'=+-@＝,;"\t\r\n a1'), maxLength: 6 });
    const table = fc.array(fc.oneof(text, fc.array(text), fc.dictionary(text, fc.oneof(text, fc.array(text)))));
    const isInert = async (result) => {
      for (const separator of [',', ';', '\t']) {
        const cells = cellsOf(await toCsv(result), separator);
        expect(cells.filter((cell) => /^ *[=+\-@＝]/.test(cell) && !/^-\d+(,|$)/.test(cell))).toEqual([]);
      }
    };
    await fc.assert(fc.asyncProperty(table, isInert), { seed: 1, numRuns: 300 });
  });
});
