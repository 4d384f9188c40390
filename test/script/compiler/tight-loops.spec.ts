import { expect, it } from 'vitest';
import { boot } from '../../support/app.js';

const AsyncFunction: any = (async () => {}).constructor;
const outcomeOf = (work) => work.catch(({ name }) => name);
const LOOP = 'for (let i = 0; i < 3; i++)';

it.each([
  'let x = 0; for (let i = 0; i < 50000; i++) { if (i % 3) continue; if (i > 40000) break; x += i / 2 } return x',
  'let n = 50000, x = 0; while (n--) x++; return [n, x]',
  'let x = 0; a: for (let i = 0; i < 3; i++) for (let j = 0; j < 9000; j++) { if (j > i) continue a; x++ } return x',
  'let x = 0; a: while (x < 9000) { x++; continue a } return x',
  'let x = 0; if (x) while (x < 1) x++; else x = 7; return x',
  'let x = -0; for (const y of new Set([1, 2])) x *= y; return x',
  `let x = 1; x = '5'; ${LOOP} x += 1; return x`,
  `let x = 1; [x] = ['5']; ${LOOP} x += 1; return x`,
  `let x = 1; (x) = '5'; ${LOOP} x += 1; return x`,
  `let x = 1; for (x of ['5']); ${LOOP} x += 1; return x`,
  `let x = 1; eval('x = "5"'); ${LOOP} x += 1; return x`,
  `let x = 1; const set = () => { x += '5' }; set(); ${LOOP} x += 1; return x`,
  `let x = 2n * 3n; ${LOOP} x *= x; return x`,
  `let y = '5', x = y + 1; ${LOOP} x += 1; return x`,
  `let x = 1; return ((x) => { ${LOOP} x += 1; return x })('5')`,
  `const Math = { abs: String }; let x = Math.abs(5); ${LOOP} x += 1; return x`,
  `const x = 1; let y = 0; ${LOOP} { y += x; { let x = 2; x += 1 } } return y`,
  `let x = 1; { ${LOOP} if (i > 5) x++; let x = 2 } return x`,
  `const f = () => { ${LOOP} if (i > 5) x++ }; f(); let x = 1; return x`,
])('computes %s as the plain engine does', async (source) => {
  const { scripts } = await boot();
  expect(await outcomeOf(scripts.evaluate(source))).toEqual(await outcomeOf(new AsyncFunction(source)()));
});
