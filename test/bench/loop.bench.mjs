import assert from 'node:assert/strict';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { compare, report, tempFolder, withApp } from './measure.mjs';

const LOOPS = {
  integer: 'let x = 1; for (let i = 0; i < n; i++) x = (Math.imul(x, 31) + i) | 0; return x;',
  'floating-point': 'let sum = 0; for (let i = 1; i <= n; i++) sum += Math.sqrt(i) / i; return sum;',
  nested: 'let x = 0; for (let i = 0; i < n / 100; i++) for (let j = 0; j < 100; j++) x = (x + i * j) | 0; return x;',
};

for (const [kind, body] of Object.entries(LOOPS)) {
  const { loop } = await import(join(tempFolder({ 'loop.mjs': `export function loop(n) {${body}}` }), 'loop.mjs'));
  await withApp({ files: { 'loop.js': `/** @Param integer n */ ${body}` } }, async ({ scripts }) => {
    const script = (n) => scripts.run('loop', { n });
    assert.equal(await script(100_000), loop(100_000));
    const times = await compare({ module: loop, script }, { operations: 10_000_000, rounds: 11 });
    report(`A tight ${kind} loop`, times.script, times.module, 1.3);

    const delay = monitorEventLoopDelay({ resolution: 1 });
    delay.enable();
    await script(500_000_000);
    delay.disable();
    report("  The event loop's p99 delay meanwhile, to 25 ms", delay.percentile(99), 25e6, 1);
  });
}
