import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { bootOn, script, sqlite, transactional } from '../database/support.js';
import { ANN, bootRuns, withRuns } from './support.js';

const NO_STORE = { store: undefined };

describe('the events of runs', () => {
  it('tell of recorded runs and of every failure, with no store', async () => {
    const files = { plain: '1', all: '/** @History(ALL) */ 2', fails: 'throw 3', hangs: 'await new Promise(() => {})' };
    const { scripts, listen } = await bootRuns(files, NO_STORE);
    const events = listen();
    await scripts.run('plain');
    await scripts.run('all');
    await scripts.run('fails').catch(() => {});
    await scripts.run('hangs', {}, { timeout: 5 }).catch(() => {});
    await scripts.run('hangs', {}, { signal: AbortSignal.timeout(50) }).catch(() => {});
    expect(events.map(({ name, run }) => `${name} ${run.script} ${run.status}`)).toEqual([
      'started all running',
      'succeeded all succeeded',
      'failed fails failed',
      'failed hangs timed-out',
      'cancelled hangs cancelled',
    ]);
  });

  it('come to no harm from a listener that throws, rejects or changes the record', async () => {
    const { scripts, emitter, ended, logs } = await bootRuns({ one: '({ n: 1 })' });
    emitter.on('fluid-script.run.started', () => Promise.reject(new Error('late')));
    emitter.on('fluid-script.run.succeeded', (run) => {
      run.result.n = 2;
      throw new Error('early');
    });
    expect(await ended(scripts.start('one'))).toMatchObject({ status: 'succeeded', result: { n: 1 } });
    expect(logs.at(-1).message).toBe('A listener of fluid-script.run.started failed: late');
  });

  it('do not go round when an observer, or a script that a listener runs, fails too', async () => {
    const { scripts, emitter, history, listen } = await bootRuns({
      fails: 'await null; throw 1',
      observer: '/** @Observes("fluid-script.run.*") */ await $SCRIPTS.run("fails")',
    });
    const events = listen();
    emitter.on('fluid-script.run.failed', async () => {
      await sleep(1);
      await scripts.start('fails');
      await scripts.run('fails');
    });
    await scripts.run('fails').catch(() => {});
    await history(5);
    expect(events).toHaveLength(1);
    await scripts.run('fails').catch(() => {});
    expect(events).toHaveLength(2);
  });

  it("are heard outside the failed run's transaction, dry run and caller", async () => {
    const files = {
      outer: transactional('await $SCRIPTS.run("inner")'),
      inner: transactional('await notes.add("lost"); throw 1'),
      who: script('', 'await notes.add(`${p} ${$RUN.caller?.name} ${$RUN.dryRun}`)'),
    };
    const { scripts, emitter, labels } = withRuns(await bootOn(await sqlite(), files));
    emitter.on('fluid-script.run.failed', (run) => scripts.run('who', { p: run.script }));
    await expect(scripts.run('outer', {}, { caller: ANN, dryRun: true })).rejects.toBe(1);
    await vi.waitFor(async () => expect(await labels()).toEqual(['inner undefined false', 'outer undefined false']));
  });
});
