import { EventEmitter } from 'node:events';
import { describe, expect, it } from 'vitest';
import { bootMain, pause, SLEEP } from './support.js';

const ENDINGS = { succeeded: 'return', failed: 'throw 1', 'was stopped': 'await host.hang()' };

/** The first run keeps `made` and ends. Later ones give the value of `use`. */
async function afterFirstRun(made: string, use: string, ending = ENDINGS['was stopped'], settings = {}) {
  const body = `${SLEEP} const twice = (n) => n * 2;
    if (!$STATE.kept) { $STATE.kept = ${made}; host.note({ ...$STATE }); ${ending} }
    const { kept } = $STATE;
    ${use}`;
  const app = await bootMain(body, settings);
  await app.run({ timeout: 50 }).catch(() => {});
  return { ...app, kept: (app.notes.pop() as any).kept };
}

describe.each(Object.entries(ENDINGS))('what a run that %s has made', (_, ending) => {
  it.each([
    ['a function', '(n) => [n].map((m) => twice(m))[0]', 'kept(2)'],
    ['a getter', '{ get four() { return twice(2) } }', 'kept.four'],
    [
      'a class',
      'class { a = twice(1); constructor(b = twice(1)) { this.b = b } sum() { return this.a + this.b } }',
      'new kept().sum()',
    ],
    [
      'an async function',
      'async (n) => { try { sleep(1); return await sleep(1).then(() => twice(n)) } finally { sleep(1) } }',
      'kept(2)',
    ],
    ['a long loop', 'async () => { for (const end = Date.now() + 60; Date.now() < end; ); return 4 }', 'kept()'],
    [
      'a generator that has begun',
      '((steps) => (steps.next(), steps))((function* () { for (;;) yield twice(2) })())',
      'kept.next().value',
    ],
    [
      'an async generator',
      'async function* () { sleep(1); yield 1; sleep(1); yield 4 }',
      '(async () => { let n; for await (n of kept()); return n })()',
    ],
  ])('works for later runs and the app: %s', async (_, made, use) => {
    const { run, kept } = await afterFirstRun(made, `return [await ${use}, await ${use}]`, ending);
    expect([await run(), await new Function('kept', `return ${use}`)(kept)]).toEqual([[4, 4], 4]);
  });

  it.each(['', 'await sleep(1);', 'try { await Promise.reject() } catch {}'])(
    'is stopped with the run that calls it after `%s`',
    async (first) => {
      const made = '{ n: 0, async spin() { for (;;) this.n++ } }';
      const { run, kept } = await afterFirstRun(made, `${first} await kept.spin()`, ending);
      await expect(run({ timeout: 100 })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
      const reached = kept.n;
      await pause();
      expect([reached > 0, kept.n]).toEqual([true, reached]);
    },
  );

  it('blocks no longer than the limits of whoever calls it', async () => {
    const options = { limits: { blockingMs: 300 } };
    const { run, kept } = await afterFirstRun('() => { for (;;); }', 'try { kept() } catch {}', ending, { options });
    await expect(run({ timeout: 30 })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
    expect(kept).toThrow('held the event loop');
  });
});

describe('after a stop', () => {
  it('a kept function logs and calls scripts', async () => {
    const made = '() => { $LOG.info("heard"); return $SCRIPTS.run("child") }';
    const { run, logs } = await afterFirstRun(made, 'kept()', undefined, { files: { 'child.js': '4' } });
    expect([await run(), logs.at(-1)!.message]).toEqual([4, 'heard']);
  });

  it('a later run can call a function that went through a wrapper', async () => {
    const made = '((fn) => fn)((n) => twice(n))';
    const { run, kept } = await afterFirstRun(made, 'await sleep(1); kept(2)');
    expect(() => kept(2)).toThrow('It may be a callback of that run');
    expect(await run()).toBe(4);
  });

  const IMPORTS = `import _ from 'lodash'; import { Subject } from 'rxjs';
    import { EventEmitter } from 'node:events'; import { PassThrough } from 'node:stream';`;
  const KEEP = '(n) => { $STATE.n = n }';
  it.each([
    ['once', '_.once(() => 4)', '$STATE.n = kept()', false],
    ['an emitter', `new EventEmitter().on('a', ${KEEP})`, "kept.emit('a', 4)", false],
    ['an emitter, after an await', `new EventEmitter().on('a', ${KEEP})`, "await sleep(1); kept.emit('a', 4)", false],
    ['a subject', `((all) => (all.subscribe(${KEEP}), all))(new Subject())`, 'await sleep(1); kept.next(4)', false],
    ['a stream', `new PassThrough({ objectMode: true }).on('data', ${KEEP})`, 'kept.write(4)', false],
    ['debounce', `_.debounce(${KEEP}, 1)`, 'kept(4)', true],
  ])('a later run reaches a function through %s', async (_, made, use, isGuess) => {
    const { run, logs } = await afterFirstRun(made, `${IMPORTS} ${use}; while (!$STATE.n) await sleep(1); $STATE.n`);
    expect(await run({ timeout: 2000 })).toBe(4);
    expect(logs.some(({ message }) => message.includes('It ran, because a later run'))).toBe(isGuess);
  });

  it('a later run of a script that keeps nothing does not revive a listener', async () => {
    const body = 'if (host.events.listenerCount("a")) return; host.events.on("a", () => host.note(1)); host.hang()';
    const { host, notes, run, abortAtHang } = await bootMain(body);
    const { events } = Object.assign(host, { events: new EventEmitter() });
    await abortAtHang();
    await run();
    await pause();
    events.emit('a');
    expect(notes).toEqual([]);
  });

  it('the app can call what was put in its cache', async () => {
    const { host, abortAtHang } = await bootMain('host.cache.set("tax", (cents) => cents / 5); host.hang()');
    const { cache } = Object.assign(host, { cache: new Map() });
    await abortAtHang();
    expect(cache.get('tax')(100)).toBe(20);
  });

  it('a kept promise rejects, and does not give undefined', async () => {
    const { run, release } = await afterFirstRun('host.hang().then(() => 4)', 'await kept', 'await $STATE.kept');
    const later = run();
    release();
    await expect(later).rejects.toThrow('has been stopped');
  });

  it('a comparator does not answer undefined', async () => {
    const { run, host, notes } = await bootMain('await host.later(0); host.sort([3, 1, 2], (a, b) => a - b)');
    const controller = new AbortController();
    Object.assign(host, { sort: (items, compare) => (controller.abort(), notes.push(items.sort(compare))) });
    await run({ signal: controller.signal }).catch(() => {});
    expect(notes).toEqual([0]);
  });

  it.each([
    ['a chain of promises', 'const step = () => { host.note(1); host.later(1).then(step) }; step()', 0],
    [
      "a chain of Node's callbacks",
      'const a = { step() { host.note(1); globalThis.setImmediate(a.step.bind(a)) } }; a.step()',
      1,
    ],
    ["a chain of the app's callbacks", 'function step() { host.note(1); host.soon(step) } step()', 1],
    ['a listener', 'host.events.on("tick", () => host.note(1))', 1],
    [
      'a stream',
      'import { Readable } from "node:stream"; new Readable({ read() { host.note(1); host.push(this) } }).resume()',
      1,
    ],
  ])('%s does no more work', async (_, body, warnings) => {
    const { host, notes, abortAtHang, logs } = await bootMain(`${body}; host.later(); host.hang()`);
    const { events } = Object.assign(host, {
      events: new EventEmitter(),
      soon: (callback) => void setImmediate(() => callback()),
      push: (stream) => void setImmediate(() => stream.push('a')),
    });
    await abortAtHang();
    await pause();
    notes.length = 0;
    events.emit('tick');
    await pause();
    expect(notes).toEqual([]);
    expect(logs.filter(({ message }) => message.includes('so it did not run'))).toHaveLength(warnings);
  });
});
