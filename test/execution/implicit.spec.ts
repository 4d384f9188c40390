import { performance } from 'node:perf_hooks';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { boot } from '../support/app.js';
import { bootMain, pause } from './support.js';

async function linesOf(body, options?) {
  const { run, logs } = await bootMain(body, { options });
  await run();
  return logs.filter(({ context }) => context === 'script.main').map(({ level, message }) => `${level}: ${message}`);
}

describe('$LOG and console', () => {
  it.each([
    ['$LOG.info("{0} of {1} {2}", [1, "a"])', 'log: 1 of a {2}'],
    ['$LOG.warning("a", { b: 1n })', 'warn: a { b: 1n }'],
    ['$LOG.severe("a")', 'error: a'],
    ['$LOG.fine("a")', 'debug: a'],
    ['$LOG.log("WARNING", "a {0}", [1])', 'warn: a 1'],
    ['const { info } = $LOG; info("a")', 'log: a'],
    ['console.error("%d%%", 5)', 'error: 5%'],
    ['console.count()', 'log: default: 1'],
    ['const a = {}; a.a = a; console.log(a)', 'log: <ref *1> { a: [Circular *1] }'],
    ['$LOG.error(new Error("x"))', expect.stringMatching(/main\.js:3:12\b/)],
    ['$LOG.info("a".repeat(20_000))', `log: ${'a'.repeat(10_000)}… (cut)`],
  ])('writes %s', async (body, line) => {
    expect(await linesOf(body)).toEqual([line]);
  });

  it('cuts 100,000 lines and says so', async () => {
    const lines = await linesOf('for (let i = 0; i < 100_000; i++) $LOG.info(i)');
    expect(lines).toHaveLength(1001);
    expect(lines.at(-1)).toContain('cut after 1000 lines');
  });
});

it('gives each run its id and trigger, and passes parameters through $SCRIPTS', async () => {
  const files = { 'child.js': '/** @Param number n */ [$RUN.id, $RUN.trigger, n]' };
  const { run } = await bootMain('[[$RUN.id, $RUN.trigger], await $SCRIPTS.run("child", { n: 2 })]', { files });
  const [parent, child] = await run();
  expect([parent, child]).toEqual([
    [expect.any(String), 'call'],
    [expect.any(String), 'script', 2],
  ]);
  expect(child[0]).not.toBe(parent[0]);
});

it('keeps $STATE across runs and reloads, apart for each script and app', async () => {
  const count = '$STATE.n = ($STATE.n ?? 0) + 1';
  const { scripts } = await boot({ user: { 'a.js': count, 'b.js': count } });
  const other = await boot({ user: { 'a.js': count } });
  await scripts.run('a');
  await scripts.save('a', `${count}; -$STATE.n`);
  expect([await scripts.run('a'), await scripts.run('b'), await other.scripts.run('a')]).toEqual([-2, 1, 1]);
});

describe('timers', () => {
  it('pass arguments and can be cleared', async () => {
    const { run, notes } = await bootMain(`
      clearTimeout(setTimeout(() => host.note(1))); clearImmediate(setImmediate(() => host.note(2)));
      await new Promise((resolve) => setTimeout(resolve, 10, 'a'))`);
    expect([await run(), notes]).toEqual(['a', []]);
  });

  it('fail their run by throwing', async () => {
    await expect((await bootMain('setTimeout(() => { throw 7 }); host.hang()')).run()).rejects.toBe(7);
  });

  it.each([
    ['it is disabled', ({ scripts }) => scripts.disable('main')],
    ['the app closes', ({ close }) => close()],
  ])('outlive a successful run until %s', async (_, end) => {
    const app = await bootMain('void setInterval(() => host.note(1), 1)');
    await app.run();
    await expect.poll(() => app.notes.length).toBeGreaterThan(1);
    await end(app);
    app.notes.length = 0;
    await pause();
    expect(app.notes).toEqual([]);
  });

  it('end with a failed run', async () => {
    const { run, notes } = await bootMain('setTimeout(() => host.note(1), 1); throw 2');
    await expect(run()).rejects.toBe(2);
    await pause();
    expect(notes).toEqual([]);
  });
});

describe('call depth', () => {
  const options = { limits: { callDepth: 5 } };

  it.each(['', 'host.later(0);'])('ends a script that calls itself after `%s`', async (first) => {
    const { run, notes } = await bootMain(`${first} host.note(1); $SCRIPTS.run("main")`, { options });
    await expect(run()).rejects.toThrow(/more than 5 deep .*main > main/);
    expect(notes.filter(Boolean)).toHaveLength(5);
  });

  it('follows a cycle through a service', async () => {
    const { run, host } = await bootMain('host.later(); host.again()', { options });
    Object.assign(host, { again: () => pause(1).then(() => run()) });
    await expect(run()).rejects.toMatchObject({ limit: 'callDepth' });
  });

  it('does not count calls side by side', async () => {
    const { run } = await bootMain('host.later(); 1', { options });
    expect(await Promise.all(Array.from({ length: 50 }, () => run()))).toEqual(Array(50).fill(1));
  });
});

it('leaves the clock alone in a warm run that never waits', async () => {
  const { run } = await bootMain('let sum = 0; for (const n of [1]) sum += Number(n); sum');
  await run();
  await pause();
  const now = vi.spyOn(performance, 'now');
  onTestFinished(() => now.mockRestore());
  const result = run();
  expect(now).not.toHaveBeenCalled();
  expect(await result).toBe(1);
});
