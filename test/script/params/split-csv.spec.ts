import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readCsv } from '../../../lib/script/params/csv/read-csv.js';
import { splitCsv } from '../../../lib/script/params/csv/split-csv.js';

const OPTIONS = { record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true, relax_quotes: true, trim: true };
const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 5 });

it.each([',', ';', '\t'])('splits at %j as csv-parse does', (delimiter) => {
  const quoted = textOf('a', ' ', '""', ',', ';', '\t', '\n', '\r\n').map((text) => `"${text}"`);
  const cell = fc.oneof(
    textOf('a', 'é', ' ', '5"', "'"),
    quoted,
    quoted.map((text) => ` ${text} `),
  );
  const line = fc.tuple(fc.array(cell, { maxLength: 4 }), fc.constantFrom('\n', '\r', '\r\n'));
  const file = fc.array(line).map((lines) => lines.map(([cells, end]) => cells.join(delimiter) + end).join(''));
  const agrees = (text) => void expect(splitCsv(text, delimiter)).toEqual(parse(text, { ...OPTIONS, delimiter }));
  fc.assert(fc.property(file, agrees), { seed: 1, numRuns: 300 });
});

it('reads a last line that has no line end, and names quotation marks that do not pair up', () => {
  expect(splitCsv('a,b\n1,', ',')).toEqual([
    ['a', 'b'],
    ['1', ''],
  ]);
  expect(splitCsv('a\n"b', ',')).toMatch(/never closed/);
  expect(splitCsv('a\r\n"b" c', ',')).toMatch(/pair up on line 2/);
});

it('refuses a small file whose rows would be huge', () => {
  const file = (rows) => `${'x'.repeat(100_000)},b\n${'1,2\n'.repeat(rows)}`;
  expect(readCsv(file(10))).toHaveLength(10);
  expect(() => readCsv(file(10_000))).toThrow(/column names are too long/);
});

it.each([
  ['8369834a', 'ナカ'],
  ['8ac88ca1', '簡牽'],
])('does not take the Shift JIS %s for Windows-1252', (hex, name) => {
  const file = Buffer.concat([Buffer.from('sku,name\n1,'), Buffer.from(hex, 'hex')]);
  expect(() => readCsv(file)).toThrow(/name its code page/);
  expect(readCsv(file, { encoding: 'shift_jis' })).toEqual([{ sku: '1', name }]);
});

it('reads rows of signs as Windows-1252', () => {
  const file = Buffer.from('card,note\n\x95\x95\x95\x95 42,\x84\xdcber\x93 \x80\x80\x80\x80', 'latin1');
  expect(readCsv(file)).toEqual([{ card: '•••• 42', note: '„Über“ €€€€' }]);
});
