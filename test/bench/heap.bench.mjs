import assert from 'node:assert/strict';
import { liveHeap, mebibytes, report, tempFolder, withApp } from './measure.mjs';

/** Prints the heap after all the steps as a ratio to the heap after the first tenth of them. */
async function levelling(work, count, step) {
  let early;
  for (let index = 1; index <= count; index++) {
    assert.equal(await step(index), index);
    if (index === count / 10) early = await liveHeap();
  }
  report(`Heap after ${count.toLocaleString('en')} ${work}`, await liveHeap(), early, 1.1, { unit: mebibytes });
}

const large = Array.from({ length: 20 }, (_, n) => `function f${n}(a) { return a + '${'x'.repeat(1000)}' }`).join('\n');
const files = { 'echo.js': '/** @Param number n */ n % 2 ? n : await Promise.resolve(n)' };
await withApp({ files, options: { userLibrary: tempFolder() } }, async ({ scripts }) => {
  await levelling('runs, of which half wait', 1_000_000, (n) => scripts.run('echo', { n }));
  await levelling('evaluations', 100_000, (n) => scripts.evaluate(`await Promise.resolve(${n})`));
  await levelling('reloads of a 20 kB script', 10_000, async (n) => {
    await scripts.save('large', `${large}\nreturn ${n};`);
    return scripts.run('large');
  });
});
