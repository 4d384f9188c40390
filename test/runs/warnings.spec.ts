import { setTimeout as sleep } from 'node:timers/promises';
import { TypeOrmModule } from '@nestjs/typeorm';
import { EventEmitterModule } from '@nestjs/event-emitter';
import { describe, expect, it, vi } from 'vitest';
import { Engine } from '../../lib/engine.js';
import { bootHttp } from '../support/http.js';
import { withRuns } from './support.js';

const LATE = { code: 'LATE_WRITE_REFUSED', message: 'A write came too late.', line: 3 };
const SCRIPTS = {
  'work.js':
    '/** @Param any during\n @Param integer n = 1 */ await null; if (during instanceof Function) await during(); n + 1',
  'login.js': '/** @Param(secret = true) string password */ await null; 1',
};

/** `inner` gathers the runs as the transaction core sees them. */
async function bootApp(files = {}, hasDatabase = true) {
  const database = hasDatabase ? [TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' })] : [];
  const imports = [EventEmitterModule.forRoot(), ...database];
  const booted = withRuns(await bootHttp({ app: { ...SCRIPTS, ...files }, imports }));
  const { pipeline } = booted.app.get(Engine);
  const inner: any[] = [];
  const add = pipeline.waiting.add.bind(pipeline.waiting);
  vi.spyOn(pipeline.waiting, 'add').mockImplementation((waiting) => {
    inner.push(waiting.run);
    add(waiting);
  });
  const read = async (id) => (await booted.call('admin', 'GET', `api/runs/${id}`)).body;
  const start = async (name, body) => (await booted.call('admin', 'POST', `api/scripts/${name}/runs`, body)).body;
  return { ...booted, pipeline, inner, read, start };
}

describe('coverage', () => {
  it.each([
    [true, ['typeorm'], /^Dry run: no database writes seen\. It covered TypeORM only/],
    [false, [], /^Dry run: nothing was rolled back\. No database was covered/],
  ])('names what a dry run covered (with a database: %s)', async (hasDatabase, coverage, summary) => {
    const { start, read, call } = await bootApp({}, hasDatabase);
    const { id } = await start('work', { params: { during: 0 }, dryRun: true });
    expect(await read(id)).toMatchObject({
      coverage,
      warnings: [],
      logs: [{ message: expect.stringMatching(summary) }],
    });
    expect(await start('work', { params: { during: 0 } })).toMatchObject({ coverage: null, warnings: [] });
    expect((await call('admin', 'GET', 'api/me')).body.coverage).toEqual(hasDatabase ? coverage : undefined);
  });
});

describe('a warning', () => {
  it('is added to a stored run once, without its secrets, and changes nothing else', async () => {
    const { start, read, inner, logs } = await bootApp();
    const { id } = await start('login', { params: { password: 'open-sesame' }, dryRun: true });
    const before = await read(id);
    inner[0].warn({ ...LATE, message: 'Refused for open-sesame.' });
    inner[0].warn(LATE);
    const warned = logs.filter(({ level, context }) => level === 'warn' && /login/.test(context));
    expect(warned.map(({ message }) => message)).toEqual([expect.stringMatching(/^Refused for (?!open)/)]);
    const warnings = [{ ...LATE, message: warned[0].message }];
    await vi.waitFor(async () => expect(await read(id)).toEqual({ ...before, warnings }));
  });

  it('is not lost while the end of its run is being written', async () => {
    const { submit, ended, inner, store, runs } = await bootApp();
    const write = store.write.bind(store);
    let seen;
    vi.spyOn(store, 'write').mockImplementation((batch: any) => {
      const writing = write(batch);
      if (batch.runUpdates?.some(({ status }) => status === 'succeeded')) {
        inner[0].warn(LATE);
        seen = runs.get(inner[0].id);
      }
      return writing;
    });
    const { id } = await ended(submit('work', { during: 0 }));
    expect((await seen).warnings).toEqual([LATE]);
    await vi.waitFor(async () => expect((await store.run(id)).warnings).toEqual([LATE]));
  });

  it('puts a plain call into the history, while it runs or later', async () => {
    const { scripts, inner, history, store } = await bootApp();
    await scripts.run('work', { during: () => inner[0].warn(LATE) });
    expect(await history(1)).toMatchObject([{ status: 'succeeded', result: 2, warnings: [LATE] }]);

    await scripts.run('work', { during: 0, n: 4 }, { dryRun: true });
    const endedBy = Date.now();
    await sleep(30);
    inner[1].warn(LATE);
    inner[1].warn({ code: 'OTHER', message: 'More.' });
    await history(2);
    const late = await store.run(inner[1].id);
    expect(late).toMatchObject({ status: 'succeeded', dryRun: true, params: { n: 4 }, result: 5, changes: [] });
    expect(late.warnings.map(({ code }) => code)).toEqual([LATE.code, 'OTHER']);
    expect(Date.parse(late.finishedAt)).toBeLessThanOrEqual(endedBy);
  });

  it('is only logged once the app has closed', async () => {
    const { scripts, start, inner, close, logs } = await bootApp();
    await start('work', { params: { during: 0 } });
    await scripts.run('work', { during: 0 }, { dryRun: true });
    await close();
    for (const run of inner) run.warn(LATE);
    await sleep(20);
    expect(logs.filter(({ message }) => message === LATE.message)).toHaveLength(2);
  });
});

describe('fluid-script.rollback', () => {
  it('reaches listeners at once and outside the dry run, and logs their failure', async () => {
    const { scripts, inner, emitter, pipeline, logs } = await bootApp();
    const heard: any[] = [];
    emitter.on('fluid-script.rollback', (event) => heard.push({ ...event, scope: pipeline.transactions.current }));
    emitter.on('fluid-script.rollback', () => {
      throw new Error('no cache');
    });
    const during = () => {
      inner[0].reportRollback(['item']);
      expect(heard).toEqual([{ runId: inner[0].id, script: 'work', dryRun: true, tables: ['item'], scope: undefined }]);
    };
    await scripts.run('work', { during }, { dryRun: true });
    expect(logs.map(({ message }) => message)).toContain('A listener of fluid-script.rollback failed: no cache');
  });

  it('reaches an observer, whose own rollback emits nothing', async () => {
    const observer = '/** @Observes("fluid-script.rollback") any event */ await null; $LOG.info(event.tables.join());';
    const { scripts, inner, logs } = await bootApp({ 'observer.js': observer });
    await scripts.run('work', { during: 0 });
    inner[0].reportRollback(['item', 'cart']);
    await vi.waitFor(() => expect(logs.map(({ message }) => message)).toContain('item,cart'));
    inner[1].reportRollback(['item']);
    await sleep(20);
    expect(inner.map(({ script }) => script.name)).toEqual(['work', 'observer']);
  });
});
