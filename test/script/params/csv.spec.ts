import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CsvFault } from '../../../lib/script/params/csv/decode-csv.js';
import { readCsv } from '../../../lib/script/params/csv/read-csv.js';
import { boot } from '../../support/app.js';

const ROWS = [
  { sku: 'Thé €', price: '1,5' },
  { sku: 'Mug', price: '2' },
];
const TEXT = 'sku;price\nThé €;1,5\nMug;2\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16 with tabs', utf16(`\uFEFF${TEXT.replaceAll(';', '\t')}`)],
  ['big-endian UTF-16 without a mark', utf16(TEXT).swap16()],
  ['Windows-1252', Buffer.from(TEXT.replace('€', '\x80').replaceAll('\n', '\r\n'), 'latin1')],
  ['commas and quotes, with old Mac line ends', 'sku, price\rThé €, "1,5"\rMug, 2'],
  ['empty rows and columns', '\n;;\nsku;price;\nThé €;1,5;\n\n;;\nMug;2;\n'],
  ['a padded title', `Prices, March;\n;\n${TEXT}`],
  ['a plain title', `Price list\n${TEXT}`],
  ["Excel's hint", `sep=;\n${TEXT}`],
  ['a Markdown fence', `\`\`\`csv\n${TEXT}\`\`\`\n`],
  ['base64', { base64: Buffer.from(TEXT).toString('base64') }],
  ['rows', ROWS],
])('reads %s', (_how, value) => {
  expect(readCsv(value)).toEqual(ROWS);
});

test.each([
  ['', /empty/],
  [Buffer.from('PK\x03\x04', 'latin1'), /workbook/],
  [Buffer.from('a,b\n\xcf\xf0\xe8\xe2\xe5\xf2,1', 'latin1'), /code page/],
  [Buffer.from('a,b\n\xe9,\xc3\xa9', 'latin1'), /mixes UTF-8/],
  ['a,b;c\n1,2;3', /both commas and semicolons/],
  ['name\nSmith, John\nDoe, Jane', /could be a title/],
  ['1,2\n3,4', /only numbers/],
  ['1001\n1002\n1003\n', /row 1 holds only numbers.*header = false/],
  ['SKU-7\nSKU-12', /row 1 seems to hold a value in column 1/],
  ['ada@shop.test\nbob@shop.test', /row 1 seems to hold a value/],
  ['3f2b8c1e-9d4a-4b7e-8a21-5c6d7e8f9a0b', /row 1 seems to hold a value/],
  ['cus_9s6XKzkNRiz8i3\ncus_NffrFeUfNV2Hib', /row 1 seems to hold a value/],
  ['MUG,2000\nTEA,850', /row 1 seems to hold a value in column 2/],
  ['Supplier:,Acme\nsku,name\nMUG,Mug', /row 1, or row 2 below label lines/],
  ['Supplier,Acme\n\nsku,price\nMUG,1', /row 1, or row 3 below label lines/],
  ['Supplier,Acme\nDate,2026-01-31\nsku,price\nMUG,1\nTEA,2', /row 1, or row 3 below label lines/],
  ['Supplier,Acme\nsku,name,colour\nMUG,Mug,red', /row 1, or row 2 below label lines/],
  ['Customers to close\nid\n1001\n1002', /row 1, or row 2 below label lines/],
  ['MUG-RED\nMUG-01\nPOT-02\nCUP-03', /row 1 seems to hold a value/],
  ['cus_NffrFeUfNV2Hib\ncus_PqWxzAbKLmnOpq', /row 1 seems to hold a value/],
  ['Customers, May\nname,city\nAnn,Rome\nBob,Oslo', /row 1, or row 2 below label lines/],
  ['Price list,May\nsku,price\nA,1', /row 1, or row 2 below label lines/],
  ['sku,price,note\nA,1,250.00,\nB,5.50,', /row 2 has 4 cells, where other rows have 3/],
  ['price\n19,90\n5,50', /add a first line "sep=;"/],
  ['a,a\n1,2', /column 2 has the name/],
  ['a,b\n1,2\n1,2,3', /row 3 has a value in column 3/],
  ['a,b\n"1,2', /never closed/],
])('names what is wrong with %j', (value, message) => {
  expect(() => readCsv(value)).toThrow(message);
});

test.each([
  'SKU-ID\nSKU-1\nSKU-2',
  'order_id\norder_17\norder_18',
  'from,to\nname,city\nsku,price',
  'country,2024,2025\nPeru,1,2',
  'address1,line2\nHigh Street,Flat 2',
  'sku,weight\n,kg\nMUG,1\nTEA,2',
  'sku,price\nMUG,1\nPOT,call\nTEA,2\nPEN,3',
  'name,town\nAda,London\n\nBob,Leeds\nCy,York',
])('takes the first row of %j for its header', (text) => {
  expect(Object.keys(readCsv(text)[0]).sort()).toEqual(text.split('\n')[0].split(',').sort());
});

test('obeys a named separator in a file of one column', () => {
  expect(readCsv('sep=;\nprice\n19,90\n5,50')).toEqual([{ price: '19,90' }, { price: '5,50' }]);
});

test('reads back any table that a writer has quoted, and throws only its own faults', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a1 ,;\t|"\né'), maxLength: 6 }).map((text) => `x${text}`);
  const tables = fc.array(fc.record({ a: cell, b: cell }, { noNullPrototype: true }), { maxLength: 5 });
  const roundTrip = (rows, delimiter) => {
    const text = stringify(rows, { header: true, columns: ['a', 'b'], delimiter, quoted: true });
    expect(readCsv(text)).toEqual(rows);
  };
  fc.assert(fc.property(tables, fc.constantFrom(',', ';', '\t'), roundTrip), { seed: 7, numRuns: 300 });
  const anyBytes = (bytes) => {
    try {
      return Array.isArray(readCsv(bytes));
    } catch (error) {
      return error instanceof CsvFault;
    }
  };
  fc.assert(fc.property(fc.uint8Array(), anyBytes), { seed: 7, numRuns: 300 });
});

test('a script gets the rows, in the code page that it names, or an issue', async () => {
  const { scripts } = await boot({ app: { 'load.js': '/** @Param(encoding = "windows-1251") Csv rows */ rows' } });
  expect(await scripts.run('load', { rows: Buffer.from('name\n\xcf\xf0\xe8', 'latin1') })).toEqual([{ name: 'При' }]);
  await expect(scripts.run('load', { rows: 7 })).rejects.toThrow('"rows" cannot be read as CSV');
});
