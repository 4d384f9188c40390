import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { BullModule, getQueueToken } from '@nestjs/bullmq';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { Note, sqlite } from '../../database/support.js';
import { BACK_ENDS, newCluster, plainQueue, SOON } from './support.js';

const sharing = (seen) => [{ provide: 'SEEN', useValue: seen }];
const SEEN = '@Inject("SEEN") Seen seen';

test('says so when the app closes with jobs held in a transaction that is still open', async () => {
  const { replica } = await newCluster('redis');
  const send = `/** @Resource(name = "queue/${randomUUID()}") Queue jobs @Resource DataSource db */
    const runner = db.createQueryRunner();
    await runner.startTransaction();
    await jobs.add('held', {});`;
  const imports = [TypeOrmModule.forRoot({ ...(await sqlite()), entities: [Note] } as any)];
  const { scripts, close, logs } = await replica({ app: { 'send.js': send }, imports });
  await scripts.run('send');
  await close();
  expect(logs).toContainEqual(
    expect.objectContaining({ level: 'error', message: expect.stringContaining('not sent') }),
  );
});

describe.each(BACK_ENDS)('replicas on %s', (backEnd) => {
  test('take turns at a @Singleton, and two apps keep their own ticks', async () => {
    const seen: string[] = [];
    const [ours, theirs] = [await newCluster(backEnd), await newCluster(backEnd)];
    const app = {
      'one.js': `/** @Singleton ${SEEN} */ seen.push('in'); await new Promise((done) => setTimeout(done, 20)); seen.push('out');`,
    };
    const both = [
      await ours.replica({ app, providers: sharing(seen) }),
      await ours.replica({ app, providers: sharing(seen) }),
    ];
    await Promise.all([...both, ...both].map(({ scripts }) => scripts.run('one')));
    expect(seen.join(' ')).toBe('in out in out in out in out');

    const ticking = { 'tick.js': `/** @Schedule("* * * * * *") ${SEEN} */ seen.push(Math.floor(Date.now() / 1000))` };
    const [mine, other]: number[][] = [[], []];
    await ours.replica({ app: ticking, providers: sharing(mine) });
    await theirs.replica({
      app: ticking,
      providers: sharing(other),
      options: { cluster: { ...ours.cluster, name: 'other' } },
    });
    await expect.poll(() => mine!.some((second) => other!.includes(second)), SOON).toBe(true);
  });

  test('run jobs without the async context of whoever enabled their script', async () => {
    const user = new AsyncLocalStorage();
    const seen = Object.assign([] as unknown[], { user });
    const { cluster, replica } = await newCluster(backEnd);
    const name = randomUUID();
    const source = `/** @MessageDriven("${name}") @Disabled ${SEEN} */ seen.push(seen.user.getStore() ?? 'nobody');`;
    const { scripts } = await replica({ app: { 'job.js': source }, providers: sharing(seen) });
    await user.run('editor', () => scripts.enable('job'));
    await plainQueue(name, cluster).add('job', {});
    await expect.poll(() => [...seen], SOON).toEqual(['nobody']);
  });

  test('give a run that has not begun only to a replica that has its version', async () => {
    const { replica } = await newCluster(backEnd);
    const text = (version) => `/** ${SEEN} */ seen.push('${version}')`;
    const [old, lacking, fresh]: string[][] = [[], [], []];
    await replica({ app: { 'fill.js': text('old') }, providers: sharing(old) });
    await replica({ providers: sharing(lacking) });
    const { scripts, call } = await replica({ app: { 'fill.js': text('new') }, providers: sharing(fresh) });
    for (let count = 0; count < 6; count++) {
      await scripts.start('fill');
      await call('admin', 'POST', 'api/eval', { source: text('eval'), wait: 0 });
    }
    await expect.poll(() => old.length + lacking.length + fresh.length, SOON).toBe(12);
    expect([old, lacking]).toEqual([[], []]);
  });

  test('keep a task that has begun from a replica of an earlier release', async () => {
    const { replica } = await newCluster(backEnd);
    const [old, fresh, later]: number[][] = [[], [], []];
    const text = `/** ${SEEN} */ await $RUN.each([1, 2, 3], (n) => seen.push(n), { batchSize: 1, throttle: 1000 })`;
    const { scripts } = await replica({ providers: sharing(old) });
    const first = await replica({ app: { 'fill.js': text }, providers: sharing(fresh) });
    await first.scripts.start('fill');
    await expect.poll(() => fresh.length, SOON).toBeGreaterThan(0);
    await first.close();
    await sleep(backEnd === 'redis' ? 8000 : 0);
    await replica({ app: { 'fill.js': text }, providers: sharing(later) });
    await expect.poll(() => [...fresh, ...later], SOON).toEqual([1, 2, 3]);
    expect([old, scripts.list()]).toEqual([[], []]);
  });

  test("hold a job back until the script's own dataSource.transaction() has committed", async () => {
    const { cluster, replica } = await newCluster(backEnd);
    const name = randomUUID();
    const send = `/** @Resource(name = "queue/${name}") Queue jobs @Resource DataSource db @Param string job */
      await db.transaction(async () => { await jobs.add(job, {}); if (job === 'undone') throw new Error('no'); });
      await jobs.add('after', {});`;
    const imports = [TypeOrmModule.forRoot({ ...(await sqlite()), entities: [Note] } as any)];
    const { scripts } = await replica({ app: { 'send.js': send }, imports });
    await expect(scripts.run('send', { job: 'undone' })).rejects.toThrow('no');
    await scripts.run('send', { job: 'kept' });
    const queue = plainQueue(name, cluster);
    await expect
      .poll(async () => (await queue.getJobs(['wait'])).map((job) => job.name).sort(), SOON)
      .toEqual(['after', 'kept']);
  });

  test.each(['send', 'outer'])("hold a job back until a service's transaction has committed (%s)", async (script) => {
    const { cluster, replica } = await newCluster(backEnd);
    const name = randomUUID();
    const queue = `@Resource(name = "queue/${name}") Queue jobs`;
    const around = (annotation, send) => `/** ${annotation} @Inject("UNIT") Unit unit @Param string job */
      await unit.run(async () => { await ${send}; if (job === 'undone') throw new Error('no'); });`;
    const app = {
      'send.js': around(queue, 'jobs.add(job, {})'),
      'outer.js': around('', "$SCRIPTS.run('inner', { job })"),
      'inner.js': `/** ${queue} @Param string job */ await jobs.add(job, {});`,
    };
    const imports = [TypeOrmModule.forRoot({ ...(await sqlite()), entities: [Note] } as any)];
    const unit = {
      provide: 'UNIT',
      inject: [DataSource],
      useFactory: (db) => ({ run: (work) => db.transaction(work) }),
    };
    const { scripts } = await replica({ app, imports, providers: [unit] });
    await expect(scripts.run(script, { job: 'undone' })).rejects.toThrow('no');
    await scripts.run(script, { job: 'kept' });
    const sent = plainQueue(name, cluster);
    await expect.poll(async () => (await sent.getJobs(['wait'])).map((job) => job.name), SOON).toEqual(['kept']);
  });

  test('make up one tick between them, and count none that another replica ran', async () => {
    const { replica } = await newCluster(backEnd);
    const seen: string[] = [];
    const at = new Date(Date.now() + 6000);
    const daily = `${at.getUTCSeconds()} ${at.getUTCMinutes()} ${at.getUTCHours()} * * *`;
    const app = {
      'daily.js': `/** @Schedule("${daily}", zone = "UTC", persistent = true) ${SEEN} */ seen.push('daily')`,
    };
    const first = await replica({ app, providers: sharing(seen) });
    await sleep(3500);
    await first.close();
    const ticking = { 'tick.js': '/** @Schedule("* * * * * *") */' };
    await replica({ app: ticking });
    await sleep(Math.max(1500, at.getTime() - Date.now()));
    const both = await Promise.all(
      [1, 2].map(() => replica({ app: { ...app, ...ticking }, providers: sharing(seen) })),
    );
    await expect.poll(() => seen.length, SOON).toBeGreaterThan(0);
    await sleep(1000);
    expect(seen).toEqual(['daily']);
    const missed = both.flatMap(({ logs }) => logs).filter(({ message }) => message.startsWith('Missed'));
    expect(missed.filter(({ context }) => context === 'script.tick')).toEqual([]);
    for (const { scripts, call } of [...both, await replica({ app, providers: sharing(seen) })]) {
      await expect.poll(() => scripts.describe('daily').triggers, SOON).toMatchObject([{ skippedTicks: 1 }]);
      const { schedules } = (await call('admin', 'GET', 'api/status')).body;
      expect(schedules).toContainEqual(expect.objectContaining({ script: 'daily', skippedTicks: 1 }));
    }
  });

  test('show the ticks that another replica skipped', async () => {
    const { replica } = await newCluster(backEnd);
    const at = new Date(Date.now() + 5000);
    const once = (time) =>
      `@Schedule("${time.getUTCSeconds()} ${time.getUTCMinutes()} ${time.getUTCHours()} * * *", zone = "UTC")`;
    const schedules = [0, 1000, 2000].map((ms) => once(new Date(+at + ms))).join('\n');
    const app = { 'slow.js': `/** ${schedules} */ await new Promise((end) => setTimeout(end, 4000));` };
    const both = await Promise.all([1, 2].map(() => replica({ app })));
    await sleep(+at + 3000 - Date.now());
    for (const { scripts } of [...both, await replica({ app })])
      await expect.poll(() => scripts.describe('slow').triggers[0].skippedTicks, SOON).toBe(2);
  });

  test('run, follow, approve and cancel a run from anywhere, on the text that was asked for', async () => {
    const { replica } = await newCluster(backEnd);
    const app = { 'wait.js': '/** @RequiresApproval */ $LOG.info("begun"); await new Promise(() => {});' };
    const front = await replica({ app: { ...app, 'text.js': '"new"' }, options: { triggers: { queues: false } } });
    await replica({ app: { ...app, 'text.js': '"new"' } });
    const { replicas } = (await front.call('admin', 'GET', 'api/cluster')).body;
    const read = async (id) => (await front.call('admin', 'GET', `api/runs/${id}`)).body;

    const started = await front.scripts.start('text');
    await expect.poll(() => read(started.id), SOON).toMatchObject({ result: 'new', replica: replicas[1].name });

    const { id } = (await front.call('operator', 'POST', 'api/scripts/wait/runs', {})).body;
    await front.call('admin', 'POST', `api/runs/${id}/approve`);
    const streaming = front.call('admin', 'GET', `api/runs/${id}/events`);
    await expect.poll(() => read(id), SOON).toMatchObject({ logs: [{ message: 'begun' }], replica: replicas[1].name });
    expect((await front.call('operator', 'POST', `api/runs/${id}/cancel`)).body.status).toBe('cancelled');
    expect((await streaming).body).toMatch(/begun.*event: end/s);
  });

  test("consume a plain queue's jobs, retry with backoff, and keep and show those that fail", async () => {
    const seen: any[] = [];
    const name = `orders-${randomUUID()}`;
    const { replica, cluster } = await newCluster(backEnd);
    const source = `/** @MessageDriven("queue/${name}", attempts = 3, backoff = "50ms") Order order ${SEEN} */
      seen.push([order.id, $RUN.job.attempt]);
      if ($RUN.job.attempt <= order.failures) throw new Error('no stock');`;
    const { call } = await replica({ app: { 'ship.js': source }, providers: sharing(seen) });
    const queue = plainQueue(name, cluster);
    await queue.addBulk([0, 1, 9].map((failures) => ({ name: 'order', data: { id: failures, failures } })));
    await expect.poll(() => queue.getJobCounts('completed', 'failed'), SOON).toEqual({ completed: 2, failed: 1 });
    expect(seen.map(String).sort()).toEqual(['0,1', '1,1', '1,2', '9,1', '9,2', '9,3']);
    expect((await call('admin', 'GET', 'api/cluster')).body.queues).toMatchObject([
      { script: 'ship', failed: [{ reason: 'no stock', attempts: 3 }] },
    ]);
  });

  test('send only what a transaction commits', async () => {
    const name = `mail-${randomUUID()}`;
    const { replica, cluster } = await newCluster(backEnd);
    const { scripts, app } = await replica({
      imports: [TypeOrmModule.forRoot({ ...(await sqlite()), entities: [Note] } as any)],
    });
    const queue = plainQueue(name, cluster);
    const run = (body, options?) =>
      scripts.evaluate(
        `/** @Transactional @Resource(name = "queue/${name}") Queue q @Resource DataSource ds */ ${body}`,
        {},
        options,
      );
    await expect(run('q.add("failed", {}); throw new Error("no")')).rejects.toThrow('no');
    await run('q.add("dry", {})', { dryRun: true });
    await expect(run('q.drain()', { dryRun: true })).rejects.toThrow('cannot undo drain()');
    await expect(run('q.add("bad", {}, { jobId: "7" })')).rejects.toThrow('cannot be integers');
    const undone = 'ds.transaction(async () => { q.add("undone", {}); throw 1; }).catch(() => {});';
    expect(await run(`${undone} q.add("kept", {}); q.getWaitingCount()`)).toBe(0);
    await expect.poll(() => queue.getWaitingCount(), SOON).toBe(1);
    const insideApp = (job, fails) =>
      app.get(DataSource).transaction(async (transaction) => {
        await run(`q.add("${job}", {})`, { transaction });
        await sleep(50);
        if (fails) throw new Error('no');
      });
    await expect(insideApp('lost with the app', true)).rejects.toThrow('no');
    await insideApp('kept with the app', false);
    await expect.poll(() => queue.getWaitingCount(), SOON).toBe(2);
    await sleep(100);
    expect((await queue.getWaiting()).map((job) => job.name).sort()).toEqual(['kept', 'kept with the app']);
  });

  test('give a job back when they close before it ends', async () => {
    const seen: any[] = [];
    const name = `slow-${randomUUID()}`;
    const { replica, cluster } = await newCluster(backEnd);
    const consuming = (body) => ({
      app: { 'slow.js': `/** @MessageDriven("${name}", attempts = 1) ${SEEN} */ seen.push($RUN.job.attempt); ${body}` },
      providers: sharing(seen),
      options: { shutdownGrace: 50 },
    });
    const leaving = await replica(consuming('await new Promise(() => {});'));
    const queue = plainQueue(name, cluster);
    await queue.add('job', {});
    await expect.poll(() => seen, SOON).toEqual([1]);
    await leaving.close();
    await replica(consuming(''));
    await expect.poll(() => queue.getCompletedCount(), SOON).toBe(1);
  });
});

test('a script consumes what a queue of @nestjs/bullmq is given', async () => {
  const seen: any[] = [];
  const name = `nest-${randomUUID()}`;
  const { replica, cluster } = await newCluster('redis');
  const imports = [BullModule.forRoot({ connection: cluster.redis! }), BullModule.registerQueue({ name })];
  const { app } = await replica({
    imports,
    providers: sharing(seen),
    app: { 'a.js': `/** @MessageDriven("${name}") any data ${SEEN} */ seen.push(data)` },
  });
  await app.get(getQueueToken(name)).add('job', { id: 1 });
  await expect.poll(() => seen, SOON).toEqual([{ id: 1 }]);
});
