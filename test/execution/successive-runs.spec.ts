import { expect, test } from 'vitest';
import { latch } from '../database/support.js';
import { boot } from '../support/app.js';

test("a promise that one run left behind is not charged to the script's next run", async () => {
  const { scripts, logs } = await boot({
    app: { 'a.js': '/** @Param any app */ const left = app.leave?.(); if (!left) await app.finish; 1' },
  });
  const [failure, finish] = [latch(), latch()];
  await scripts.run('a', { app: { leave: () => failure.opened.then(() => Promise.reject(new Error('late'))) } });
  const next = scripts.run('a', { app: { finish: finish.opened } });
  failure.open();
  await expect.poll(() => logs.at(-1).message).toContain('after the run had ended');
  finish.open();
  expect(await next).toBe(1);
});

test('each run has a time limit and an outcome of its own', async () => {
  const { scripts } = await boot({
    app: { 'a.js': '/** @Param number n */ let i = 0; while (i < n) i++; if (n < 0) throw new Error("no"); i' },
    options: { timeout: 300 },
  });
  expect(await scripts.run('a', { n: 3 })).toBe(3);
  await new Promise((resolve) => setTimeout(resolve, 350));
  expect(await scripts.run('a', { n: 20_000 })).toBe(20_000);
  await expect(scripts.run('a', { n: -1 })).rejects.toThrow('no');
  await expect(scripts.run('a', { n: 1e15 })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
  expect(await scripts.run('a', { n: 1 })).toBe(1);
});

test('a run that has waited leaves its time limit to no later one', async () => {
  const { scripts } = await boot({ app: { 'a.js': '/** @Param any gate @Timeout("1s") */ await gate; 1' } });
  const after = (ms) => ({ gate: new Promise((resolve) => setTimeout(resolve, ms)) });
  for (let count = 0; count < 4; count++) expect(await scripts.run('a', after(300))).toBe(1);
  await expect(scripts.run('a', { gate: latch().opened })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
  expect(await Promise.all([scripts.run('a', after(1)), scripts.run('a', after(5))])).toEqual([1, 1]);
});
