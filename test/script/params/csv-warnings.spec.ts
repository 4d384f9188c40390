import { expect, test } from 'vitest';
import { bootDesk } from '../../runs/approval/support.js';
import { boot } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';

const LIST = 'apple\npear\nplum\n';
const ANY_KEY = '/** @Param Csv rows */ rows.map((row) => Object.values(row)[0])';
const PRICES = '/** @Param(columns = {"sku", "price: decimal"}) Csv rows */ rows.length';
const NOTES = '/** @Param(columns = {"sku", "note?"}) Csv rows */ rows.length';
const latin1 = (text) => ({ base64: Buffer.from(text, 'latin1').toString('base64') });

async function warningsOf(source, rows) {
  const { call } = await bootHttp({ app: { 'load.js': source } });
  const { body } = await call('admin', 'POST', 'api/scripts/load/runs', { params: { rows } });
  expect(body.status).toBe('succeeded');
  return body.warnings.map(({ code, message }) => `${code} ${message}`);
}

test.each([
  [ANY_KEY, LIST, /^CSV_HEADER_GUESSED .*"apple".*header = false/],
  [ANY_KEY, 'apple', /^CSV_HEADER_GUESSED .*"apple"/],
  [ANY_KEY, 'map\nglobe', /^CSV_HEADER_GUESSED .*"map"/],
  [ANY_KEY, 'c++ (new\nperl', /^CSV_HEADER_GUESSED .*"c\+\+ \(new"/],
  [ANY_KEY, 'apple,red\npear,green', /^CSV_HEADER_GUESSED .*"apple", "red"/],
  ['/** @Param Csv rows */ rows.filter(({ fruit }) => ["apple"].includes(fruit))', LIST, /"apple"/],
  ['/** @Param(secret = true) Csv rows */ 1', LIST, /^CSV_HEADER_GUESSED (?!.*apple).*its first row/],
  [ANY_KEY, 'sku,price\nA,1\nB,5\nTotal,6', /^CSV_TOTALS_KEPT.* row 3 below the header/],
  [PRICES, 'sku,price\nA,1.50\nB,5.25\nAll items,6.75', /^CSV_TOTALS_KEPT.* row 4,/],
  [PRICES, 'sku,price,note\nA,1,50\nB,2,75', /^CSV_NUMBER_SPLIT.*"price"/],
  [PRICES, latin1('sku,price\n\xe8aj,1'), /^CSV_ENCODING_GUESSED .*CSV UTF-8/],
])('%s warns of %j', async (source, rows, warning) => {
  expect(await warningsOf(source, rows)).toEqual([expect.stringMatching(warning)]);
});

test.each([
  ['/** @Param Csv rows */ rows.map((row) => row.fruit)', `fruit\n${LIST}`],
  ['/** @Param Csv rows */ rows.map(({ fruit }) => fruit)', `fruit\n${LIST}`],
  ['/** @Param Csv rows */ rows.map((row) => row["Kind of fruit"])', `Kind of fruit\n${LIST}`],
  ['/** @Param Csv rows? */ 1', undefined],
  [ANY_KEY, 'customer\n1001\n1002'],
  [ANY_KEY, 'name,city\nAnn,Rome'],
  [PRICES, 'sku,price,stock\nA,1,50\nB,2,75'],
  [PRICES, 'sku,price,note\nA,1,50\nB,2,ok'],
  [PRICES, 'sku,price\n#A1,1\nB,2\nC,3'],
  [PRICES.replace('price: decimal', 'shopId: integer'), 'sku,shopId\nA,2\nB,5\nC,7'],
  [NOTES, 'sku,note\nA,x\nExported goods,\nB'],
  [ANY_KEY, [{ fruit: 'pear' }]],
  [PRICES, latin1('sku,price\nTh\xe9,1\nK\xe4se,2\nMug,4')],
  [PRICES.replace('columns', 'encoding = "windows-1250", columns'), latin1('sku,price\n\xe8aj,1')],
])('%s has no doubt about %j', async (source, rows) => {
  expect(await warningsOf(source, rows)).toEqual([]);
});

test.each([
  ['sku,note\n#N/A,x\nB,#REF!', /Row 2.*error value.*Row 3.*error value/s],
  ['sku,note\nA,x\nExported 2026-01-01 by ada,\nPage 1 of 1,', /Row 3 looks like a footer.*Row 4 looks like/s],
  ['sku,note\nA,x\nB,\nAll prices are without tax', /a fault.\sRow 4 looks like a footer/],
])('refuses %j', async (rows, fault) => {
  const { scripts } = await boot({ app: { 'load.js': NOTES } });
  await expect(scripts.run('load', { rows })).rejects.toThrow(fault);
});

test('a call from code logs the warning', async () => {
  const { scripts, logs } = await boot({ app: { 'load.js': ANY_KEY } });
  expect(await scripts.run('load', { rows: LIST })).toEqual(['pear', 'plum']);
  expect(logs).toContainEqual(expect.objectContaining({ level: 'warn', message: expect.stringContaining('"apple"') }));
});

test('the approver sees the warning, and the run keeps it', async () => {
  const { ask, read, approve, reaches } = await bootDesk({
    app: { 'load.js': ANY_KEY.replace('@', '@RequiresApproval @') },
  });
  const { id } = await ask({ params: { rows: LIST } }, 'load');
  expect((await read(id)).warnings).toMatchObject([{ code: 'CSV_HEADER_GUESSED' }]);
  await approve(id);
  expect((await reaches(id, 'succeeded')).warnings).toMatchObject([{ code: 'CSV_HEADER_GUESSED' }]);
});
