import { Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { describe, expect, it, vi } from 'vitest';
import { bootOn, latch, script, sqlite, transactional } from '../database/support.js';
import { ANN, bootRuns, never, tempStore, WAITS, withRuns } from './support.js';

describe('ScriptService.start', () => {
  it('gives the record before the script runs, with no store too', async () => {
    const { scripts, listen } = await bootRuns({ id: '/** @Param number n */ [$RUN.id, n]' }, { store: undefined });
    const events = listen();
    const params = { n: 1 };
    const run = await scripts.start('id', params);
    params.n = 2;
    expect(events).toEqual([]);
    await vi.waitFor(() => expect(events.at(-1).run.result).toEqual([run.id, 1]));
    expect(run).toMatchObject({ status: 'queued', trigger: 'call', caller: null, params: { n: 1 } });
  });

  it('refuses a run that needs approval when there is no store', async () => {
    const { scripts } = await bootRuns({ pay: '/** @RequiresApproval */ 1' }, { store: undefined });
    const starting = scripts.start('pay', {}, { caller: { name: 'ada', roles: [] } });
    await expect(starting).rejects.toThrow('A request for approval waits in the store.');
  });

  it('counts a CSV file as the rows that it becomes', async () => {
    const { scripts } = await bootRuns({ csv: '/** @Param Csv rows */' }, { limits: { paramsBytes: 100 } });
    const start = (count) => scripts.start('csv', { rows: `article,price\n${'a,1\n'.repeat(count)}` });
    await expect(start(5)).rejects.toThrow(/CSV rows for "csv" are larger than 100 bytes/);
    expect(await start(3)).toMatchObject({ script: 'csv' });
  });

  it('refuses at once what cannot run', async () => {
    const files = { waits: WAITS, off: '/** @Disabled */', admin: '/** @RolesAllowed({"admin"}) */' };
    const { scripts, ended } = await bootRuns(files, { limits: { paramsBytes: 50, runsInFlight: 1 } });
    await expect(scripts.start('none')).rejects.toMatchObject({ code: 'SCRIPT_NOT_FOUND' });
    await expect(scripts.start('off')).rejects.toMatchObject({ code: 'SCRIPT_DISABLED' });
    await expect(scripts.start('admin', {}, { caller: ANN })).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    await expect(scripts.start('waits')).rejects.toMatchObject({ code: 'INVALID_PARAMS' });
    await expect(scripts.start('admin', {}, { wait: 1 })).rejects.toMatchObject({ code: 'INVALID_OPTIONS' });
    await expect(scripts.start('waits', { gate: 'x'.repeat(50) })).rejects.toMatchObject({ limit: 'paramsBytes' });
    const stopper = new AbortController();
    const first = await scripts.start('waits', { gate: latch().opened }, { signal: stopper.signal });
    await expect(scripts.start('admin')).rejects.toMatchObject({ limit: 'runsInFlight' });
    stopper.abort();
    expect(await ended(first)).toMatchObject({ status: 'cancelled' });
    expect(await ended(scripts.start('admin'))).toMatchObject({ status: 'succeeded' });
  });

  it('takes over the caller and the dry run of the calling script, but not its transaction', async () => {
    const files = {
      starts: transactional('await notes.scripts.start("writes", { p }); throw new Error("undo")'),
      writes: script('', 'await notes.add(p); $RUN.caller?.name'),
    };
    const { scripts, history, labels } = withRuns(
      await bootOn(await sqlite(), files, { options: { store: tempStore() } }),
    );
    await expect(scripts.run('starts', { p: 'real' }, { caller: ANN })).rejects.toThrow('undo');
    await expect(scripts.run('starts', { p: 'dry' }, { dryRun: true })).rejects.toThrow('undo');
    const written = (await history(4)).slice(2).map(({ status, dryRun, result }) => [status, dryRun, result]);
    expect(written.sort()).toEqual([
      ['succeeded', false, 'ann'],
      ['succeeded', true, null],
    ]);
    expect(await labels()).toEqual(['real']);
  });
});

describe('a script that needs approval', () => {
  it('runs only when approved, or as a dry run that it allows', async () => {
    const { scripts, submit } = await bootRuns({
      strict: '/** @RequiresApproval */ 1',
      lenient: '/** @RequiresApproval(dryRun = true) */ 2',
      calls: '/** @Param string name */ await $SCRIPTS.run(name)',
    });
    const refused = [
      () => scripts.run('strict'),
      () => scripts.run('strict', {}, { dryRun: true }),
      () => scripts.run('calls', { name: 'lenient' }),
      () => scripts.start('strict'),
      () => submit('strict'),
    ];
    for (const attempt of refused) await expect(attempt()).rejects.toMatchObject({ code: 'APPROVAL_REQUIRED' });
    expect(await scripts.run('calls', { name: 'lenient' }, { dryRun: true })).toBe(2);
    expect(await scripts.start('strict', {}, { caller: ANN })).toMatchObject({ status: 'pending-approval' });
  });
});

describe('a submitted run', () => {
  it('is audited, counts as run by hand, and gives providers its request', async () => {
    const providers = [{ provide: 'URL', scope: Scope.REQUEST, inject: [REQUEST], useFactory: ({ url }) => url }];
    const files = { url: '/** @Inject("URL") string url */ [url, $RUN.trigger]', observer: '/** @Observes("x") */' };
    const { submit, ended, store } = await bootRuns(files, {}, { providers });
    const run = await ended(submit('url', {}, { httpRequest: { url: '/a' }, reason: 'why' }));
    expect(await store.run(run.id)).toEqual({ ...run, result: ['/a', 'http'], reason: 'why' });
    expect((await store.audit({})).items).toMatchObject([{ actor: 'ann', action: 'run', runId: run.id }]);
    await expect(submit('observer')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  });

  it('can be followed from any line, in this process and in another', async () => {
    const options = { store: tempStore() };
    const { submit, runs } = await bootRuns({ waits: WAITS }, options);
    const other = await bootRuns({}, options);
    const { open, opened } = latch();
    const { id } = await submit('waits', { gate: opened });
    const follow = async (from, afterSeq, onProgress = () => {}) => {
      const seen: unknown[] = [];
      for await (const { line, progress, run } of from.follow(id, afterSeq, never)) {
        seen.push(line?.message ?? run?.status ?? progress.done);
        if (progress) onProgress();
      }
      return seen.filter((item) => item !== 'queued');
    };
    await expect(other.runs.cancel(id, ANN)).rejects.toThrow('another process');
    expect(await runs.wait(id, 20)).toMatchObject({ status: 'running' });
    const whole = ['running', 'before', 1, 'after', 'succeeded'];
    expect(await Promise.all([follow(runs, 0), follow(other.runs, 0, open)])).toEqual([whole, whole]);
    expect(await follow(runs, 1)).toEqual(['after', 1, 'succeeded']);
  });

  it('can be cancelled once, whether or not it has begun', async () => {
    const { submit, runs, store } = await bootRuns({ waits: WAITS });
    const early = await submit('waits', { gate: 1 });
    expect(await runs.cancel(early.id, ANN)).toMatchObject({ status: 'cancelled', startedAt: null, logs: [] });
    const { id } = await submit('waits', { gate: latch().opened });
    await runs.wait(id, 20);
    expect((await runs.cancel(id, ANN)).error.message).toBe('Script "waits" was cancelled by "ann".');
    await expect(runs.cancel(id, ANN)).rejects.toMatchObject({ code: 'WRONG_RUN_STATE' });
    await expect(runs.cancel('none', ANN)).rejects.toMatchObject({ code: 'RUN_NOT_FOUND' });
    expect((await store.audit({ action: 'cancel' })).items).toHaveLength(2);
  });

  it('fails on progress that is not a number', async () => {
    const { submit, ended } = await bootRuns({ bad: '$RUN.progress("half")' });
    expect((await ended(submit('bad'))).error).toMatchObject({ name: 'TypeError', line: 1 });
  });
});
