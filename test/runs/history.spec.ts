import { describe, expect, it, vi } from 'vitest';
import { StoreError } from '../../lib/index.js';
import { bootOn, latch, sqlite, transactional } from '../database/support.js';
import { ANN, bootRuns, tempStore, WAITS, withRuns } from './support.js';

describe('history', () => {
  it('keeps the failures of calls and events, and every run of other triggers or under @History(ALL)', async () => {
    const { scripts, emitter, history, registry } = await bootRuns({
      plain: '1',
      all: '/** @History(ALL) @Param number n = 3 */ $LOG.info("hi"); await $SCRIPTS.run("plain"); ({ n })',
      boots: '/** @Startup */ 1',
      hushed: '/** @Startup @History(FAILURES) */ 1',
      observer: '/** @Observes("x") any ok */ if (!ok) throw "no";',
      fails: '$LOG.warn("about to");\n\n  throw Object.assign(new RangeError("bad"), { code: "E1" });',
    });
    await scripts.run('plain');
    await scripts.run('all', {}, { caller: ANN });
    await emitter.emitAsync('x', true);
    await emitter.emitAsync('x', false);
    await expect(scripts.run('fails')).rejects.toThrow('bad');
    expect(await history(4)).toMatchObject([
      { script: 'all', caller: ANN, params: { n: 3 }, result: { n: 3 }, logs: [{ seq: 1, message: 'hi' }] },
      { script: 'boots', trigger: 'startup', status: 'succeeded', caller: null },
      {
        status: 'failed',
        error: { name: 'RangeError', message: 'bad', code: 'E1', line: 3, column: 23 },
        logs: [{ level: 'warn', message: 'about to' }],
      },
      { trigger: 'event', params: { ok: false }, error: { message: 'no' } },
    ]);
    expect(registry.get('plain').state.stats).toEqual({ runs: 2, failures: 0, seconds: 0, timed: 0 });
    expect(registry.get('fails').state.stats).toMatchObject({ runs: 1, failures: 1, timed: 1 });
    expect(scripts.describe('all').history).toBe('ALL');
  });

  it("tells a run's own time limit from that of a script that it calls", async () => {
    const { scripts, history } = await bootRuns({
      inner: '/** @Timeout("10ms") */ await new Promise(() => {})',
      outer: 'await $SCRIPTS.run("inner")',
    });
    await expect(scripts.run('outer')).rejects.toThrow('timed out');
    expect((await history(2)).map(({ status }) => status)).toEqual(['timed-out', 'failed']);
  });

  it('stores the lines and progress of a run that is still going, and its end at close', async () => {
    const options = { store: tempStore() };
    const { scripts, store, close } = await bootRuns({ waits: WAITS }, options);
    const { open, opened } = latch();
    const { id } = await scripts.start('waits', { gate: opened });
    const going = { status: 'running', progress: { done: 1, total: 2 }, logs: [{ message: 'before' }] };
    await vi.waitFor(async () => expect(await store.run(id)).toMatchObject(going));
    setTimeout(open, 20);
    await close();
    const again = await bootRuns({}, options);
    expect(await again.store.run(id)).toMatchObject({ status: 'succeeded', result: 7, logs: [{ seq: 1 }, { seq: 2 }] });
  });

  it('bounds the log and the result', async () => {
    const chatty = 'for (let i = 0; i < 100000; i++) $LOG.info(i); "x".repeat(5000)';
    const { scripts, ended } = await bootRuns({ chatty }, { limits: { logLines: 5, resultBytes: 200 } });
    const run = await ended(scripts.start('chatty'));
    expect(run).toMatchObject({ status: 'succeeded', resultCut: true });
    expect(run.logs.map(({ message }) => message).slice(4)).toEqual(['4', expect.stringContaining('was cut')]);
  });

  it('outlives a rollback and a dry run, and keeps what the dry run changed', async () => {
    const files = {
      dry: transactional('await notes.add("a")'),
      undone: transactional('await notes.add("b"); throw new Error("undo")'),
    };
    const { scripts, history, labels } = withRuns(
      await bootOn(await sqlite(), files, { options: { store: tempStore() } }),
    );
    await expect(scripts.run('undone')).rejects.toThrow('undo');
    await scripts.start('dry', {}, { dryRun: true });
    expect(await history(2)).toMatchObject([
      { dryRun: true, changes: [{ operation: 'INSERT', table: 'note' }] },
      { status: 'failed', changes: null },
    ]);
    expect(await labels()).toEqual([]);
  });
});

describe('a store that is down', () => {
  const down = () => Promise.reject(new StoreError('down'));

  it('refuses runs over HTTP, lets the others go on, and gets their ends later', async () => {
    const { scripts, store, submit, history, logs } = await bootRuns({ waits: WAITS, fails: 'throw 1' });
    const { open, opened } = latch();
    await submit('waits', { gate: opened });
    const write = vi.spyOn(store, 'write').mockImplementation(down);
    open();
    await expect(submit('fails')).rejects.toThrow(StoreError);
    await expect(scripts.run('fails')).rejects.toBe(1);
    await scripts.start('waits', { gate: 1 });
    await vi.waitFor(() => expect(write.mock.calls.length).toBeGreaterThan(2), 10_000);
    write.mockRestore();
    expect((await history(3)).map(({ status }) => status)).toEqual(['failed', 'succeeded', 'succeeded']);
    expect(logs.filter(({ message }) => message.includes('could not be written'))).toHaveLength(1);
  });

  it('does not write twice what was committed although the write failed', async () => {
    const { scripts, store, ended } = await bootRuns({ says: '$LOG.info("once")' });
    const write = store.write.bind(store);
    vi.spyOn(store, 'write').mockImplementationOnce((batch) => write(batch).then(down));
    const { id } = await ended(scripts.start('says'));
    expect(await store.run(id)).toMatchObject({ status: 'succeeded', logs: [{ message: 'once' }] });
  });

  it('does not keep a run from being cancelled', async () => {
    const { store, runs, submit, logs } = await bootRuns({ waits: WAITS });
    const { id } = await submit('waits', { gate: latch().opened });
    vi.spyOn(store, 'write').mockImplementationOnce(down);
    expect(await runs.cancel(id, ANN)).toMatchObject({ status: 'cancelled' });
    expect(logs.at(-1).message).toContain('could not be audited');
  });

  it('holds 32 MiB of large runs', async () => {
    const { scripts, store, logs, close } = await bootRuns({ large: '/** @History(ALL) */ "x".repeat(2 ** 20)' });
    vi.spyOn(store, 'write').mockImplementation(down);
    for (let count = 0; count < 100; count++) await scripts.run('large');
    await close();
    expect(logs.findLast(({ level }) => level === 'error').message).toContain('last 32 run');
  });

  it('holds a bounded number of runs in a storm of failures', async () => {
    const { scripts, store, logs, close } = await bootRuns({ fails: 'throw 1' });
    vi.spyOn(store, 'write').mockImplementation(down);
    await Promise.allSettled(Array.from({ length: 6000 }, () => scripts.run('fails')));
    await close();
    const errors = logs.filter(({ level }) => level === 'error').map(({ message }) => message);
    expect(errors).toHaveLength(3);
    expect(errors.at(-1)).toContain('last 5000 run');
  });
});
