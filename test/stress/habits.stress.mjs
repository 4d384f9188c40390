// Runs each habit in a process of its own, under a cap on the heap. Under a larger cap, only those that collect.
import { HABITS, tryHabit } from './habit-cases.mjs';

const caps = (process.env.STRESS_HEAP ?? '128,512').split(',').map(Number);
const wanted = new RegExp(process.env.STRESS_SUBJECT ?? '');

for (const cap of caps) {
  for (const [name, { expected, grows }] of Object.entries(HABITS)) {
    if (!wanted.test(name) || (cap > 128 && !grows)) continue;
    const start = performance.now();
    const outcome = await tryHabit(name, cap);
    const isRight = expected.test(outcome);
    const seconds = ((performance.now() - start) / 1000).toFixed(1);
    const shown = isRight ? outcome.split('\n')[0].slice(0, 100) : `FAILED: ${outcome}`;
    console.log(`${name.padEnd(34)} ${cap} MiB ${seconds.padStart(5)} s  ${shown}`);
    if (!isRight) process.exitCode = 1;
  }
}
