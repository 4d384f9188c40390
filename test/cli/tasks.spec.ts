import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/app.js';
import { bootHttp } from '../support/http.js';
import { cli } from './cli.js';

test('uploads a CSV file as bytes, and pauses and resumes the task', async () => {
  const seen = Object.assign([] as any[], { rest: '1h' });
  const task = `/** @Param Csv rows @Inject("SEEN") Seen seen */
    $RUN.each(rows, (row) => seen.push(row), { batchSize: 1, throttle: seen.rest })`;
  const { url } = await bootHttp({ app: { 'load.js': task }, providers: [{ provide: 'SEEN', useValue: seen }] });
  const file = join(
    tempFolder({ 'a.csv': Buffer.from('\uFEFFname\tprice\r\nCafé\t3\r\nTee\t2\r\n', 'utf16le') }),
    'a.csv',
  );

  const id = (await cli(['run', 'load', '--param-file', `rows=${file}`, '--no-wait'], { url })).out.trim();
  await expect.poll(() => seen.length).toBe(1);
  expect(await cli(['pause', id], { url })).toMatchObject({ code: 0, err: expect.stringContaining('paused') });
  expect(await cli(['pause', id], { url })).toMatchObject({ code: 5, err: expect.stringContaining('it is paused') });
  seen.rest = '1ms';
  expect(await cli(['resume', id], { url })).toMatchObject({ code: 0 });
  expect(await cli(['logs', id], { url })).toMatchObject({ code: 0, out: '2\n' });
  expect([...seen]).toEqual([
    { name: 'Café', price: '3' },
    { name: 'Tee', price: '2' },
  ]);
});

test('says how far a failed task came, and resumes it', async () => {
  const seen = Object.assign([] as number[], { bad: 3 });
  const task = `/** @Inject("SEEN") Seen seen */
    $RUN.each([1, 2, 3, 4], (n) => { if (n === seen.bad) throw new Error('Try later'); seen.push(n); })`;
  const { url } = await bootHttp({ app: { 'load.js': task }, providers: [{ provide: 'SEEN', useValue: seen }] });
  const { code, err } = await cli(['run', 'load'], { url });
  expect(code).toBe(1);
  expect(err).toMatch(/Try later \(at item 3\).*\n2 of 4 done/);
  seen.bad = 0;
  const id = /fluid-script resume (\S+)/.exec(err)![1];
  expect(await cli(['resume', id], { url })).toMatchObject({ code: 0 });
  expect(await cli(['logs', id], { url })).toMatchObject({
    code: 0,
    out: expect.stringMatching(/stopped at item 3\.\n4\n$/),
  });
  expect([...seen]).toEqual([1, 2, 3, 4]);
});
