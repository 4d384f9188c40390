import { AsyncLocalStorage } from 'node:async_hooks';
import { describe, expect, it } from 'vitest';
import { bootMain, pause, SLEEP } from './support.js';

describe('a stopped run', () => {
  it.each([
    ['a statement', 'host.hang(); host.note(1)'],
    ['a catch block', 'try { await host.hang() } catch { host.note(1) }'],
    ['a destructuring catch', 'try { await host.hang() } catch ({ a = host.note(1) }) {}'],
    ['promise callbacks', 'await host.hang().then(() => host.note(1)).finally(() => host.note(2))'],
    ['a returned promise', 'return host.hang().then(async () => host.note(1))'],
    ['a for await', 'for await (const n of [host.hang()]) host.note(n)'],
    [
      'a function that returns from finally',
      'async function f() { try { host.hang() } finally { return } } f(); host.note(1)',
    ],
    ['timers', 'setInterval(() => $RUN.signal.aborted && host.note(1), 1); host.hang()'],
    ['the scripts that it called', '$SCRIPTS.run("child")'],
  ])('does not go on with %s', async (_, body) => {
    const files = { 'child.js': '/** @Inject("HOST") Host host */ host.hang(); host.note(1)' };
    const { abortAtHang, release, notes } = await bootMain(body, { files });
    expect(await abortAtHang()).toMatchObject({ code: 'SCRIPT_CANCELLED' });
    release();
    await pause();
    expect(notes).toEqual([]);
  });

  const INNER = 'async function inner() { try { host.hang() } finally { host.later(1); host.later(2) } }';
  it.each([
    [
      'at top level',
      'try { try { host.hang() } finally { host.later(1); host.later(2) } } finally { host.note(3) }',
      [1, 2, 3],
    ],
    ['in nested functions, inner first', `${INNER} try { await inner() } finally { host.note(3) }`, [1, 2, 3]],
    [
      'in an iterator that is being destructured',
      'function* g() { try { yield; yield } finally { host.note(1) } } const [a = await host.hang()] = g()',
      [1],
    ],
    ['under a call statement', `${INNER} try { inner() } finally { host.note(3) }`, [1, 2, 3]],
    ['under a returned promise', `${INNER} return inner()`, [1, 2]],
    ['under a promise kept in a variable', `${INNER} const work = inner(); await work`, [1, 2]],
    ['in parallel branches', `${INNER} await Promise.all([inner(), inner()])`, [1, 1, 2, 2]],
    [
      'of a generator',
      'async function* g() { try { yield 1 } finally { host.later(1) } } for await (const n of g()) host.hang()',
      [1],
    ],
    [
      'that call functions and sleep',
      `${SLEEP} const tidy = async () => { sleep(5); host.note(1) }; try { host.hang() } finally { tidy() }`,
      [1],
    ],
  ])('finishes its finally blocks %s', async (_, body, expected) => {
    const { abortAtHang, notes } = await bootMain(body);
    expect(await abortAtHang()).toMatchObject({ code: 'SCRIPT_CANCELLED' });
    expect(notes).toEqual(expected);
  });

  it('does not revive one branch while another cleans up', async () => {
    const { abortAtHang, notes } = await bootMain(`
      const tidy = async () => { try { host.hang() } finally { host.later('tidied') } };
      const busy = async () => { for (;;) { await null; if ($RUN.signal.aborted) host.note('revived') } };
      await Promise.all([tidy(), busy()])`);
    await abortAtHang();
    expect(notes).toEqual(['tidied']);
  });

  it('cuts a finally block short after the grace', async () => {
    const { abortAtHang, release, notes } = await bootMain(
      'try { host.hang() } finally { host.note(1); host.hang(); host.note(2) }',
    );
    await abortAtHang();
    release();
    await pause();
    expect(notes).toEqual([1]);
  });

  it('leaves the functions and generators that it gave away working', async () => {
    const { abortAtHang, notes } = await bootMain(`
      const steps = (function* () { yield; host.note('step') })();
      steps.next(); host.note({ steps, callback: () => 1 }); host.hang()`);
    await abortAtHang();
    const { steps, callback } = notes.pop() as any;
    expect(callback()).toBe(1);
    expect(steps.next().done).toBe(true);
    expect(notes).toEqual(['step']);
  });

  it('closes the iterator of the loop that it was in', async () => {
    const { abortAtHang, host, notes } = await bootMain('for (const step of host.steps()) await host.hang()');
    function* steps() {
      try {
        yield 1;
      } finally {
        notes.push('closed');
      }
    }
    Object.assign(host, { steps });
    await abortAtHang();
    expect(notes).toEqual(['closed']);
  });

  it('ends once, and quietly, when the call that it awaited fails later', async () => {
    const { abortAtHang, release, notes, logs } = await bootMain('host.note(await host.hang())');
    expect(await abortAtHang()).toMatchObject({ code: 'SCRIPT_CANCELLED' });
    const logged = logs.length;
    release(Promise.reject(new Error('late')));
    await pause();
    expect([notes, logs.slice(logged)]).toEqual([[], []]);
  });

  it('tells the listeners of $RUN.signal', async () => {
    const { abortAtHang, notes } = await bootMain(
      '$RUN.signal.onabort = () => host.note($RUN.signal.reason); host.hang()',
    );
    expect(notes).toEqual([]);
    const error = await abortAtHang();
    expect(notes).toEqual([error]);
  });
});

describe('the time limit', () => {
  it('counts awaited time, so the write after five sleeps never happens', async () => {
    const { run, notes } = await bootMain(`${SLEEP} for (let i = 0; i < 5; i++) sleep(50); host.note(1)`, {
      header: '@Timeout("200ms")',
    });
    await expect(run()).rejects.toThrow('timed out after 200 ms');
    await pause(100);
    expect(notes).toEqual([]);
  });

  it.each([
    ['the module', '', undefined, 20],
    ['the header', '@Timeout("30ms")', undefined, 30],
    ['the call', '@Timeout("none")', 40, 40],
  ])('comes from %s', async (_, header, timeout, expected) => {
    const { run } = await bootMain('host.hang()', { header, options: { timeout: 20 } });
    await expect(run({ timeout })).rejects.toThrow(`after ${expected} ms`);
  });

  it.each([
    ['an await', '\nawait host.hang();\n1', 'main.ts:4'],
    ['a call statement', 'await host.later();\nhost.hang();\n1', 'main.ts:4'],
    ['a returned promise', 'await host.later();\nreturn host.hang()', 'main.ts:4'],
    ['a for await', 'await host.later();\nfor await (const n of [host.hang()]);', 'main.ts:4'],
    ['a busy loop', 'await host.later();\n\nwhile (true) {}', 'main.ts:5'],
    ['a helper', 'import { wait } from "./_wait";\nenum A {\nB }\nawait wait(host)', '_wait.ts:3 and main.ts:6'],
    [
      'the branch that is not done',
      'const a = async () => await host.hang();\nconst b = async () => await host.later();\nawait Promise.all([a(), b()])',
      'main.ts:3 and main.ts:5',
    ],
  ])('names the line of %s', async (_, body, place) => {
    const files = {
      '_wait.ts': 'interface Host { hang(): any }\nexport async function wait(host: Host) {\nawait host.hang() }',
    };
    const { run } = await bootMain(body, { file: 'main.ts', files });
    await expect(run({ timeout: 300 })).rejects.toThrow(`timed out after 300 ms, at ${place}. `);
  });

  it.each(['none', '596h'])('of "%s" lets a run finish', async (limit) => {
    const { run } = await bootMain(`${SLEEP} sleep(30); 1`, {
      header: `@Timeout("${limit}")`,
      options: { timeout: 5 },
    });
    expect(await run()).toBe(1);
  });

  it.each(['await Promise.resolve(); host.note(1)', 'await null; host.note(1)', 'return Promise.resolve(1)'])(
    'counts the time that a call blocked before `%s`',
    async (rest) => {
      const { run, host, notes } = await bootMain(`host.block(); ${rest}`, { header: '@Timeout("10ms")' });
      Object.assign(host, { block: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30) });
      await expect(run()).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
      expect(notes).toEqual([]);
    },
  );

  it("stops each of the runs that began together in its own caller's async context", async () => {
    const tenant = new AsyncLocalStorage<string>();
    const { run, host, notes } = await bootMain('$RUN.signal.onabort = () => host.note(host.tenant()); host.hang()');
    Object.assign(host, { tenant: () => tenant.getStore() });
    const runs = [tenant.run('a', () => run({ timeout: 100 })), tenant.run('b', () => run({ timeout: 100 }))];
    await Promise.allSettled(runs);
    expect(notes.sort()).toEqual(['a', 'b']);
  });

  it('refuses bad options and an aborted signal before the body', async () => {
    const { run, notes } = await bootMain('host.note(1)');
    await expect(run({ timeout: 0 })).rejects.toMatchObject({ code: 'INVALID_OPTIONS' });
    await expect(run({ timeOut: 5 })).rejects.toThrow('timeout');
    await expect(run({ signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'SCRIPT_CANCELLED' });
    expect(notes).toEqual([]);
  });
});

describe('@Singleton', () => {
  const header = '@Singleton';

  it('runs one call at a time, whether it fails or not', async () => {
    const { run, notes } = await bootMain('host.note("in"); host.later("out"); throw 1', { header });
    await Promise.allSettled([run(), run(), run()]);
    expect(notes.join()).toBe('in,out,in,out,in,out');
  });

  it.each(['host.hang()', 'return host.hang()'])('waits for the call that a stop left behind in `%s`', async (call) => {
    const { run, abortAtHang, release, notes } = await bootMain(`host.note(1); ${call}`, { header });
    await abortAtHang();
    const next = run();
    await pause();
    expect(notes).toEqual([1]);
    release();
    await next;
    expect(notes).toEqual([1, 1]);
  });

  it('bounds its line, and lets a waiting call time out', async () => {
    const { run, release, notes } = await bootMain('host.note(1); host.hang()', { header });
    const first = run();
    await expect(run({ timeout: 10 })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
    const line = Array.from({ length: 100 }, () => run());
    await expect(run()).rejects.toMatchObject({ limit: 'singleton' });
    release();
    await Promise.all([first, ...line]);
    expect(notes).toHaveLength(101);
  });

  it('refuses a call from its own run', async () => {
    const { run } = await bootMain('await null; $SCRIPTS.run("main")', { header });
    await expect(run()).rejects.toThrow('called from its own run');
  });
});

it.each(['host.hang()', 'Promise.resolve()'])(
  'counts the time that the first awaited call blocked, when it gives %s',
  async (given) => {
    const body = `const a = await host.block(); await Promise.resolve(); host.note(1)`;
    const { run, host, notes } = await bootMain(body, { header: '@Timeout("20ms")' });
    const block = () => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 40);
      return given === 'host.hang()' ? host.hang() : Promise.resolve();
    };
    Object.assign(host, { block });
    await expect(run()).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
    expect(notes).toEqual([]);
  },
);
