import { expect, it } from 'vitest';
import { bootMain, pause, SLEEP } from './support.js';

const LOOP = 'for (const end = Date.now() + 40; Date.now() < end; );';
const warningsIn = (logs) => logs.map(({ message }) => message).filter((text) => text.includes('enough to yield'));

const AsyncFunction: any = (async () => {}).constructor;

it.each([
  `let sent, n = 0; async function send() { if (sent) return; ${LOOP} sent = true; n++ } await Promise.all([send(), send()]); return n`,
  `let n = 0; const gate = sleep(1); async function add() { await gate; const was = n; ${LOOP} n = was + 1 } await Promise.all([add(), add(), add()]); return n`,
  `let n = 0; async function add() { try { await Promise.reject() } catch { const was = n; ${LOOP} n = was + 1 } } await Promise.all([add(), add()]); return n`,
  `async function take(item) { if (!item.left) return; ${LOOP} item.left-- } const one = { left: 1 }; await Promise.all([one, one].map(take)); return one`,
  `const a = { n: 1, async take() { if (!this.n) return; ${LOOP} this.n-- } }; await Promise.all([a.take(), a.take()]); return a.n`,
  `const all = []; const timer = setTimeout(() => all.push('cleared'), 1); setTimeout(() => all.push('timer'), 1);
    void Promise.resolve().then(() => all.push('then')); queueMicrotask(() => all.push('task'));
    ${LOOP} all.push('loop'); clearTimeout(timer); await sleep(20); return all`,
  `const all = []; async function inner(n) { all.push('inner' + n) }
    async function work(n) { all.push('begin' + n); ${LOOP} await inner(n); all.push('end' + n) }
    await Promise.all([work(1), work(2), work(3)]); return all`,
])('a loop that yields keeps the order of plain JavaScript: %s', async (body) => {
  const { run, logs } = await bootMain(SLEEP + body);
  expect([await run(), warningsIn(logs)]).toEqual([await new AsyncFunction(SLEEP + body)(), []]);
});

it('a time limit ends the loop and what waits for it, through their finally blocks', async () => {
  const { run, notes } = await bootMain(`let n = 0;
    async function wait() { try { await host.later('began'); host.note('went on') } finally { host.note('cleaned') } }
    async function spin() { for (;;) n++ }
    async function late() { host.note('entered') }
    setTimeout(() => host.note('timer'), 30);
    await Promise.all([wait(), spin(), late()])`);
  await expect(run({ timeout: 150 })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
  await pause();
  expect(notes).toEqual(['began', 'cleaned']);
});

it.each([
  ['n', `let n = 0; globalThis.setTimeout(() => n++, 1); const was = n; ${LOOP} n === was`],
  ['n', `let n = 0; async function add() { ${LOOP} n++ } await Promise.all([add(), n])`],
  [
    'n',
    `let n = 0; async function add() { ${LOOP} n++ } const outer = async () => { await add() }; const p = outer(), was = n; await p`,
  ],
  [
    'list',
    `const list = []; async function fill() { ${LOOP} list.push(1) } const p = fill(), n = list.length; await p; n`,
  ],
])('a run is warned when other code may meet "%s" halfway: %s', async (name, body) => {
  const { run, logs } = await bootMain(body);
  await run();
  expect(warningsIn(logs)).toEqual([expect.stringMatching(`main.js:3 .*"${name}".*synchronous function`)]);
});

it.each([
  `let n = 0; async function add() { ${LOOP} n++ } await add(); add(); await Promise.all([add()]); n`,
  `const by = 2; async function sum() { const all = []; ${LOOP} all.push(by); return all } await Promise.all([sum(), sum()])`,
  `let n = 0; function spin() { ${LOOP} } async function add() { spin(); n++ } await Promise.all([add(), add()])`,
  `$STATE.n = 1; ${LOOP} $STATE.n++`,
])('no warning for %s', async (body) => {
  const { run, logs } = await bootMain(body);
  await run();
  expect(warningsIn(logs)).toEqual([]);
});

it.each([
  ['', 2],
  ['@Singleton', 0],
])('runs that share $STATE, with the header "%s"', async (header, count) => {
  const { run, logs } = await bootMain(`const was = $STATE.n ?? 0; ${LOOP} $STATE.n = was + 1`, { header });
  await Promise.all([run(), run()]);
  expect(warningsIn(logs)).toEqual(Array(count).fill(expect.stringMatching(/another run.*"\$STATE".*@Singleton/)));
});

it('a loop that awaits each time never yields between its test and its body', async () => {
  const { run, logs } = await bootMain(`${SLEEP} let next = 0;
    function spin() { ${LOOP} return true }
    async function work() { while (next < 3 && spin()) { const item = next++; await sleep(1) } }
    await Promise.all([work(), work(), work(), work()]); next`);
  expect([await run(), warningsIn(logs)]).toEqual([3, []]);
});
