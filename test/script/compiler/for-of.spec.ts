import { expect, it } from 'vitest';
import { boot } from '../../support/app.js';

const AsyncFunction: any = (async () => {}).constructor;
const TRACED = `
  const seen = [];
  const traced = (failing) => ({ [Symbol.iterator]: () => {
    let count = 0;
    return {
      next() { if (failing === 'next' && count === 1) throw new Error('next'); seen.push('next'); return { done: ++count > 3, value: count }; },
      return() { seen.push('closed'); if (failing === 'return') throw new Error('return'); return {}; },
    };
  } });`;

it.each([
  'for (const x of [1, , 3]) seen.push(x)',
  'const list = [1]; for (const x of list) { if (x < 4) list.push(x + 1); seen.push(x) }',
  'for (let x of new Float64Array([1, 2])) seen.push(++x)',
  'for (const x of "a😀") seen.push(x)',
  'for (const x of new Map([[1, 2]])) seen.push(x)',
  'const list = [1]; list[Symbol.iterator] = function* () { yield 9 }; for (const x of list) seen.push(x)',
  'const later = []; for (const x of [1, 2]) later.push(() => x); seen.push(later.map((f) => f()))',
  'for (const x of traced()) seen.push(x)',
  'for (const x of traced()) break',
  'for (const x of traced()) return seen',
  'for (const x of traced("return")) break',
  'for (const x of traced("return")) throw new Error("body")',
  'for (const x of traced("next")) seen.push(x)',
  'a: b: for (const x of traced()) for (const y of traced()) { if (y === 2) continue a; if (x === 3) break b }',
  'if (seen.length) for (const x of [1]) seen.push(x); else for (const x\nof\n[2]) { const x = 3; seen.push(x) }',
  'const order = {}; for (const x of order.lines) seen.push(x)',
])('a for…of does what the engine does: %s', async (loop) => {
  const source = `${TRACED} try { ${loop} } catch (error) { seen.push(error.message) } return seen;`;
  const { scripts } = await boot({ app: { 'loop.js': source } });
  expect(await scripts.run('loop')).toEqual(await new AsyncFunction(source)());
});
