import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withApp } from './measure.mjs';

const TARGET = 1.1;

async function liveHeap() {
  // Weak references are cleared between turns, so one collection is not enough.
  for (let round = 0; round < 3; round++) {
    await new Promise(setImmediate);
    globalThis.gc();
  }
  return process.memoryUsage().heapUsed;
}

/** Prints the heap after all the steps as a ratio to the heap after the first fifth of them. */
async function levelling(work, count, step) {
  let early;
  for (let index = 1; index <= count; index++) {
    await step(index);
    if (index === count / 5) early = await liveHeap();
  }
  const late = await liveHeap();
  const sizes = [late, early].map((bytes) => `${(bytes / 2 ** 20).toFixed(1)} MiB`).join(' / ');
  const verdict = `target ${TARGET}× or less: ${late / early <= TARGET ? 'met' : 'MISSED'}`;
  console.log(`${work.padEnd(52)} ${(late / early).toFixed(2)}×  (${sizes}; ${verdict})`);
}

const large = Array.from({ length: 100 }, (_, n) => `function f${n}(a) { return a + '${'x'.repeat(1000)}' }`).join(
  '\n',
);
const userLibrary = mkdtempSync(join(tmpdir(), 'fluid-bench-'));
try {
  await withApp({ files: {}, options: { userLibrary } }, async ({ scripts }) => {
    await levelling('Heap, 1,000 reloads of a 100 kB script', 1000, async (index) => {
      await scripts.save('large', `${large}\nreturn ${index};`);
      assert.equal(await scripts.run('large'), index);
    });
    await levelling('Heap, 100,000 evaluations', 100_000, async (index) => {
      assert.equal(await scripts.evaluate(`await Promise.resolve(${index})`), index);
    });
  });
} finally {
  rmSync(userLibrary, { recursive: true });
}
