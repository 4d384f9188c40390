import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { bearerTokens } from '../../../lib/index.js';
import { Store } from '../../../lib/store/store.js';
import { aRun, openStore } from '../../store/support.js';
import { tempFolder } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';

const SOON = { timeout: 15_000 };
const task = (annotations = '') => `/** ${annotations} @Inject("WORK") Work work */
  await $RUN.each([1, 2, 3, 4], (n) => work.visit(n), { batchSize: 1, throttle: work.rest });
  return $RUN.caller?.roles;`;

/** Apps that share one store, and a task whose third item fails while `work.fault` is set. */
function machine() {
  const work = {
    done: [] as number[],
    rest: 0 as number | string,
    fault: (() => Promise.reject(new Error('Try later'))) as any,
    visit: (n) => (n === 3 && work.fault ? work.fault() : work.done.push(n)),
  };
  const store = { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') };
  async function start(source = task(), options = {}) {
    const providers = [{ provide: 'WORK', useValue: work }];
    const booted = await bootHttp({
      user: source ? { 'task.js': source } : {},
      options: { store, ...options },
      providers,
    });
    const post = (path, body = {}, as = 'operator') => booted.call(as, 'POST', `api/${path}`, body);
    const read = async (id) => (await booted.call('admin', 'GET', `api/runs/${id}`)).body;
    const reaches = (id, status) => expect.poll(async () => (await read(id)).status, SOON).toBe(status);
    const audit = async (action) =>
      (await booted.call('admin', 'GET', `api/audit?outcome=allowed&action=${action}`)).body.items;
    return { ...booted, post, read, reaches, audit };
  }
  return { work, store, start };
}

test.each([
  ['@Disabled', 'Enable it first'],
  ['@RequiresApproval', 'this run never had'],
  ['@RolesAllowed("script-admin")', '"operator" may not run'],
  ['@Profile("elsewhere")', 'is disabled'],
  ['no such script', 'has been removed'],
])('a deploy with %s stops a task that was going on', async (annotation, message) => {
  const { work, start } = machine();
  Object.assign(work, { fault: undefined, rest: '1h' });
  const before = await start();
  const { id } = (await before.post('scripts/task/runs', { wait: false })).body;
  await expect.poll(() => work.done, SOON).toEqual([1]);
  await before.close();
  work.rest = 0;
  const after = await start(annotation.startsWith('@') ? task(annotation) : '');
  await after.reaches(id, 'failed');
  expect((await after.read(id)).error.message).toContain(message);
  expect(work.done).toEqual([1]);
  await after.close();
  const mended = await start();
  await mended.post(`runs/${id}/resume`);
  await mended.reaches(id, 'succeeded');
  expect(work.done).toEqual([1, 2, 3, 4]);
});

describe('a task that has ended badly', () => {
  test('goes on from its checkpoint, as often as it fails, and after a restart', async () => {
    const { work, start } = machine();
    const before = await start();
    const failed = (await before.post('scripts/task/runs')).body;
    const { id } = failed;
    expect(failed).toMatchObject({ status: 'failed', resumable: true, progress: { done: 2, total: 4 } });
    expect((await before.post(`runs/${id}/resume`)).body).toMatchObject({
      status: 'queued',
      error: null,
      finishedAt: null,
    });
    await before.reaches(id, 'failed');
    await before.close();

    work.fault = undefined;
    const { post, read, reaches, audit } = await start();
    const answers = await Promise.all([1, 2, 3].map(() => post(`runs/${id}/resume`)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409]);
    await reaches(id, 'succeeded');
    expect(await read(id)).toMatchObject({ error: null, startedAt: failed.startedAt, progress: { done: 4 } });
    expect(work.done).toEqual([1, 2, 3, 4]);
    expect((await audit('resume')).map(({ detail }) => detail)).toEqual(
      Array(2).fill(expect.stringMatching(/^\(it had ended as failed\) Try later/)),
    );
  });

  test('goes on after a time-out, and shows no end while it does', async () => {
    const { work, start } = machine();
    const { post, read, reaches, app } = await start(task('@Timeout("500ms")'));
    work.fault = () => new Promise(() => {});
    const { id, status } = (await post('scripts/task/runs')).body;
    expect(status).toBe('timed-out');
    Object.assign(work, { fault: undefined, rest: '1h' });
    await post(`runs/${id}/resume`);
    await expect.poll(() => work.done, SOON).toEqual([1, 2, 3]);
    for (const run of [await read(id), await app.get(Store).run(id)]) {
      expect(run).toMatchObject({ error: null, finishedAt: null });
    }
    await post(`runs/${id}/cancel`);
    await reaches(id, 'cancelled');
    expect((await post(`runs/${id}/resume`)).body.message).toContain('has ended as cancelled');
  });

  test('goes on after it was interrupted', async () => {
    const { work, start } = machine();
    const { post, reaches, app } = await start();
    const { id } = (await post('scripts/task/runs')).body;
    expect(await app.get(Store).transition(id, 'failed', { status: 'interrupted' })).toBe(true);
    work.fault = undefined;
    await post(`runs/${id}/resume`);
    await reaches(id, 'succeeded');
    expect(work.done).toEqual([1, 2, 3, 4]);
  });

  test('is refused without a checkpoint', async () => {
    const { post } = await machine().start('throw new Error("No")');
    const { id } = (await post('scripts/task/runs')).body;
    expect(await post(`runs/${id}/resume`)).toMatchObject({
      status: 409,
      body: { message: expect.stringContaining('no checkpoint') },
    });
  });

  test('does not overlap a later task of its schedule', async () => {
    const { work, start } = machine();
    const { post, call } = await start(task('@Schedule("* * * * * *")'));
    const runs = async (status) => (await call('admin', 'GET', `api/runs?status=${status}`)).body.items;
    await expect.poll(() => runs('failed'), SOON).not.toEqual([]);
    work.rest = '1h';
    await expect.poll(() => runs('running'), SOON).toMatchObject([{ resumable: true, progress: { done: 1 } }]);
    const [{ id }] = await runs('failed');
    expect((await post(`runs/${id}/resume`, {}, 'admin')).body.message).toContain('another task of its schedule');
  });
});

describe.each(['paused', 'failed'])('resuming a %s task', (status) => {
  async function stopped(first = task(), path = 'scripts/task/runs', body = {}, as = 'operator') {
    const { work, start } = machine();
    const booted = await start(first);
    if (status === 'paused') work.rest = '1h';
    const { id } = (await booted.post(path, { wait: false, ...body }, as)).body;
    await expect.poll(() => work.done.length, SOON).toBeGreaterThan(0);
    if (status === 'paused') await booted.post(`runs/${id}/pause`, {}, as);
    await booted.reaches(id, status);
    Object.assign(work, { fault: undefined, rest: 0 });
    return { ...booted, id, work, start };
  }

  async function expectRefusal({ post, read, audit }, id, as, code, message) {
    const before = await read(id);
    expect((await post(`runs/${id}/resume`, {}, as)).body).toMatchObject({
      code,
      message: expect.stringContaining(message),
    });
    expect(await read(id)).toEqual(before);
    expect(await audit('resume')).toEqual([]);
  }

  const withRoles = (roles) => ({
    http: {
      authenticate: bearerTokens({
        operator: { name: 'operator', roles },
        admin: { name: 'admin', roles: ['script-admin'] },
      }),
    },
  });

  test('goes by the script as it is now, and a refusal leaves the task as it was', async () => {
    const app = await stopped();
    const { id, call, work } = app;
    const change = (method, body?) => call('admin', method, 'api/scripts/task', body);
    for (const [annotation, code, message] of [
      ['@DenyAll', 'ACCESS_DENIED', '@DenyAll'],
      ['@RolesAllowed("script-admin")', 'ACCESS_DENIED', 'one of the roles'],
      ['@RequiresApproval', 'APPROVAL_REQUIRED', 'this run never had'],
      ['@Disabled', 'SCRIPT_DISABLED', 'Enable it first'],
    ]) {
      await change('PUT', { source: task(annotation) });
      await expectRefusal(app, id, 'operator', code, message);
    }
    await change('PUT', { source: task() });
    await change('PATCH', { enabled: false });
    await expectRefusal(app, id, 'admin', 'SCRIPT_DISABLED', 'Enable it first');
    await change('PATCH', { enabled: true });
    await change('DELETE');
    await expectRefusal(app, id, 'admin', 'WRONG_RUN_STATE', 'has been removed');

    await change('PUT', { source: '/** @RolesAllowed("script-admin") */ 0' });
    expect((await app.post(`runs/${id}/resume`, {}, 'admin')).status).toBe(200);
    await app.reaches(id, 'succeeded');
    expect(work.done).toEqual([1, 2, 3, 4]);
  });

  test("goes by the caller's roles as they are now", async () => {
    const source = task('@RolesAllowed({"script-operator", "finance"})');
    const { id, close, start } = await stopped(source);
    await close();
    for (const [roles, message] of [
      [['only-view', 'finance'], 'the permission "run"'],
      [['only-run'], 'one of the roles'],
    ]) {
      const app = await start(source, withRoles(roles));
      await expectRefusal(app, id, 'operator', 'ACCESS_DENIED', message);
      await expectRefusal(app, id, 'admin', 'ACCESS_DENIED', 'one of the roles');
      await app.close();
    }
    const { post, read, reaches } = await start(source, withRoles(['only-run', 'finance']));
    await post(`runs/${id}/resume`);
    await reaches(id, 'succeeded');
    expect((await read(id)).result).toEqual(['only-run', 'finance']);
  });

  test('refuses an evaluation that would now need approval', async () => {
    const { id, close, start } = await stopped('0', 'eval', { source: task() }, 'only-eval');
    await close();
    const strict = await start('0', { http: { approveSource: true } });
    await expectRefusal(strict, id, 'only-eval', 'APPROVAL_REQUIRED', 'this run never had');
    await strict.close();
    const { post, reaches } = await start('0');
    await post(`runs/${id}/resume`, {}, 'only-eval');
    await reaches(id, 'succeeded');
  });

  test('refuses a text that no longer loads', async () => {
    const { id, close, store } = await stopped();
    await close();
    const { call } = await bootHttp({ user: { 'task.js': '0' }, options: { store } });
    expect((await call('admin', 'POST', `api/runs/${id}/resume`, {})).body.message).toContain('does not load here');
    expect((await call('admin', 'GET', `api/runs/${id}`)).body.status).toBe(status);
  });
});

test('an approved task needs no second approval to be resumed', async () => {
  const { work, start } = machine();
  const { post, reaches } = await start(task('@RequiresApproval'));
  const { id } = (await post('scripts/task/runs')).body;
  await post(`runs/${id}/approve`, {}, 'admin');
  await reaches(id, 'failed');
  work.fault = undefined;
  await post(`runs/${id}/resume`);
  await reaches(id, 'succeeded');
  expect(work.done).toEqual([1, 2, 3, 4]);
});

test('a queued run is cancelled with its audit entry, or not at all', async () => {
  const { store, start } = machine();
  const { post, read, audit, app } = await start();
  // With no snapshot, no process takes it.
  const other = await openStore(store);
  const run = aRun({ status: 'queued' });
  await other.write({ newRuns: [run] });
  await other.tasks.release(run.id, 'requeue');
  const { database } = (app.get(Store) as any).session;
  const commit = database.commit.bind(database);
  const failing = vi
    .spyOn(database, 'commit')
    .mockImplementation((statements: any) =>
      statements.some(({ sql }) => sql.includes('{audit}'))
        ? Promise.reject(new Error('Disk full'))
        : commit(statements),
    );
  expect((await post(`runs/${run.id}/cancel`, {}, 'admin')).status).toBe(503);
  expect((await read(run.id)).status).toBe('queued');
  failing.mockRestore();
  const { body } = await post(`runs/${run.id}/cancel`, {}, 'admin');
  expect(await read(run.id)).toEqual({ ...body, status: 'cancelled' });
  expect(await audit('cancel')).toMatchObject([{ actor: 'admin', runId: run.id }]);
});
