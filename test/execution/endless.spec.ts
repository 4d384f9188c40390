import { expect, it } from 'vitest';
import { bootMain, pause } from './support.js';

const HELPER = { '_spin.js': 'export async function spin() { for (;;); }\nexport function block() { for (;;); }' };

it.each([
  ['before an await', 'while (true) {}'],
  ['after an await', 'await host.later(); do {} while (true)'],
  ['of awaits', 'while (true) await null'],
  ['in a catch', 'try { throw 1 } catch { for (;;); }'],
  ['in a finally', 'try {} finally { for (;;); }'],
  ['that catches everything', 'for (;;) try { for (;;); } catch {}'],
  ['that continues from a finally', 'for (;;) try { for (;;); } finally { continue }'],
  ['over a generator', 'function* all() { for (;;) yield 1 } for (const n of all());'],
  ['over an async generator', 'async function* all() { for (;;) yield 1 } for await (const n of all());'],
  ['of async recursion', 'async function f() { await null; return f() } await f()'],
  ['in a helper', 'import { spin } from "./_spin.js"; spin()'],
])('times out an endless loop %s', async (_, body) => {
  const { run } = await bootMain(body, { header: '@Timeout("60ms")', files: HELPER });
  await expect(run()).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
});

it.each([
  ['a function', 'function f() { for (;;); } f()'],
  ['a callback that catches', '[1].forEach(() => { for (;;) try { for (;;); } catch {} })'],
  ['a getter', '({ get a() { for (;;); } }).a'],
  ['a constructor', 'new (class { constructor() { for (;;); } })()'],
  ['a helper', 'import { block } from "./_spin.js"; block()'],
  ['branching recursion', 'const f = (n) => n < 2 ? 1 : f(n - 1) + f(n - 2); f(200)'],
  ['recursion that catches its overflow', 'function f() { try { f() } catch { f() } } f()'],
  ['a promise chain', 'function f() { Promise.resolve().then(f) } f(); host.hang()'],
  ['a microtask chain', 'function f() { queueMicrotask(f) } f(); host.hang()'],
  ['a timer', 'setTimeout(() => { for (;;); }); host.hang()'],
])('stops %s at the blocking limit', async (_, body) => {
  const { run, scripts } = await bootMain(body, { files: HELPER, options: { limits: { blockingMs: 50 } } });
  await expect(run()).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 'blockingMs' });
  await expect(scripts.evaluate('for (;;);', {}, { timeout: 30 })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
});

it('reports plain endless recursion as the engine does', async () => {
  await expect((await bootMain('const f = () => f() + 1; f()')).run()).rejects.toThrow(RangeError);
});

it('ends a blocking callback that has outlived its run', async () => {
  const { run, logs } = await bootMain('void setInterval(() => { for (;;); })', {
    options: { limits: { blockingMs: 30 } },
  });
  await run();
  const reports = () => logs.filter(({ message }) => message.includes('held the event loop'));
  await expect.poll(reports, { timeout: 10_000 }).toHaveLength(1);
});

it('does not blame a run for the time that another one blocked', async () => {
  const files = { 'block.js': 'await null; (() => { for (;;); })()' };
  const body = 'const f = () => 1; for (let i = 0; i < 3; i++); await null; Array.from({ length: 3000 }, f).length';
  const { scripts, run } = await bootMain(body, { files, options: { limits: { blockingMs: 300 } } });
  const outcomes = await Promise.allSettled([scripts.run('block'), run()]);
  expect(outcomes).toMatchObject([{ reason: { limit: 'blockingMs' } }, { value: 3000 }]);
});

it('serves HTTP and other scripts beside many endless loops, until they are aborted', async () => {
  const files = { 'sum.js': 'let sum = 0; for (let i = 0; i < 20_000; i++) sum += await Number(1); sum' };
  const setup = (app) => app.use('/ping', (_, response) => response.end('pong'));
  const { app, run, scripts } = await bootMain('while (true) {}', { files, setup });
  await app.listen(0, '127.0.0.1');
  const controllers = Array.from({ length: 20 }, () => new AbortController());
  const codes = Promise.all(controllers.map(({ signal }) => run({ signal }).catch(({ code }) => code)));
  const response = await fetch(`${await app.getUrl()}/ping`, { headers: { connection: 'close' } });
  expect(await response.text()).toBe('pong');
  for (const controller of controllers.slice(1)) controller.abort();
  expect(await scripts.run('sum')).toBe(20_000);
  controllers[0].abort();
  expect(new Set(await codes)).toEqual(new Set(['SCRIPT_CANCELLED']));
});

it('ends a loop that a run left behind when the app closes', async () => {
  const { run, close } = await bootMain('const count = { n: 0 }; void (async () => { for (;;) count.n++ })(); count');
  const count = await run();
  await close();
  await pause();
  const reached = count.n;
  await pause();
  expect(count.n).toBe(reached);
});
