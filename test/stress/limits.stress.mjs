// Tries each limit just below and far above, in a process whose heap is capped.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { tempFolder } from '../bench/measure.mjs';
import { casesFor, FILES, knobs } from './limit-cases.mjs';
import { serve } from './served-app.mjs';

const HEAP_MIB = 384;
const MAX_MS = 3000;

if (!process.argv[2]) {
  const capped = [`--max-old-space-size=${HEAP_MIB}`, process.argv[1], 'capped'];
  process.exit(spawnSync(process.execPath, capped, { stdio: 'inherit', timeout: 120_000 }).status ?? 1);
}

const store = { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') };
const served = await serve({ files: FILES, options: { store }, providers: [{ provide: 'KNOBS', useValue: knobs }] });
for (const [name, below, above, attempt, refusal] of casesFor(served)) {
  const took = [];
  async function timed(size) {
    await sleep(200);
    const start = performance.now();
    const outcome = await attempt(size);
    took.push(Math.round(performance.now() - start));
    assert.ok(took.at(-1) < MAX_MS, `${took.at(-1)} ms for ${size}`);
    return outcome;
  }
  try {
    assert.equal(await timed(below), true);
    assert.match(String(await timed(above)), refusal);
    console.log(`${name.padEnd(28)} takes ${below} in ${took[0]} ms, and stops ${above} in ${took[1]} ms`);
  } catch (error) {
    console.log(`${name.padEnd(28)} FAILED: ${error.message.slice(0, 400)}`);
    process.exitCode = 1;
  }
}
await served.app.close();
