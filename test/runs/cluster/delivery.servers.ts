import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { TypeOrmModule } from '@nestjs/typeorm';
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Note, sqlite } from '../../database/support.js';
import { freshDatabase } from '../../servers/databases.js';
import { HOST } from '../../servers/server.mjs';
import { BACK_ENDS, newCluster, plainQueue, plainWorker, SOON } from './support.js';

/** Stands before a broker. While `isSilent`, what the app sends arrives, and the answers are lost. */
async function relayTo(port) {
  const sockets = new Set<Socket>();
  const server = createServer((app) => {
    const broker = connect(port, HOST);
    for (const [socket, other] of [
      [app, broker],
      [broker, app],
    ] as const)
      sockets.add(socket.on('error', () => {}).on('close', () => other.destroy()));
    app.pipe(broker);
    broker.on('data', (chunk) => relay.isSilent || app.write(chunk));
  }).listen(0, HOST);
  await once(server, 'listening');
  const relay = {
    port: (server.address() as any).port,
    isSilent: false,
    cut() {
      for (const socket of sockets) socket.destroy();
      relay.isSilent = false;
    },
  };
  onTestFinished(() => void server.close());
  return relay;
}

/** An app that sends through a relay, and a plain worker that removes each job once it has run. */
async function sender(backEnd) {
  const name = `mail-${randomUUID()}`;
  const { replica, cluster } = await newCluster(backEnd);
  const relay = await relayTo(cluster[backEnd].port);
  const { scripts, call, close } = await replica({
    imports: [TypeOrmModule.forRoot({ ...(await sqlite()), entities: [Note] } as any)],
    user: {},
    options: {
      cluster: { ...cluster, [backEnd]: { ...cluster[backEnd], port: relay.port } },
      triggers: { queues: false, schedule: false },
    },
  });
  const run = (annotation, body) =>
    scripts.evaluate(`/** ${annotation} @Resource(name = "${name}") Queue q */ ${body}`);
  await run('', 'q.count()');
  const got: unknown[] = [];
  const consume = (concurrency = 1) =>
    plainWorker(name, cluster, async (job) => void got.push(job.data), { concurrency, removeOnComplete: { count: 0 } });
  const queue = plainQueue(name, cluster);
  const closeAndDrain = async () => {
    await close();
    await expect.poll(() => queue.getJobCountByTypes('waiting', 'active'), SOON).toBe(0);
  };
  return { name, scripts, call, cluster, relay, run, got, queue, consume, closeAndDrain };
}

const upTo = (count) => Array.from({ length: count }, (_, index) => index);

describe.each(BACK_ENDS)('on %s', (backEnd) => {
  test(
    '5,000 committed jobs run once each, though the broker falls silent and drops its connections',
    { timeout: 180_000 },
    async () => {
      const { relay, run, got, consume, closeAndDrain } = await sender(backEnd);
      consume(8);
      relay.isSilent = true;
      await run('@Transactional', 'for (let n = 0; n < 5000; n++) q.add("job", n);');
      await expect.poll(() => got.length, SOON).toBeGreaterThan(0);
      await sleep(1000);
      relay.cut();
      await expect.poll(() => new Set(got).size, { ...SOON, timeout: 150_000 }).toBe(5000);
      await closeAndDrain();
      expect(got).toHaveLength(5000);
    },
  );

  test("committed jobs keep their order, and a script's own ids still drop repeats", async () => {
    const { run, got, queue, consume, closeAndDrain } = await sender(backEnd);
    const twice = (options) => `q.add("job", "own", ${options}); q.add("job", "repeat", ${options});`;
    const bulk = 'q.addBulk(Array.from({ length: 250 }, (_, data) => ({ name: "job", data })));';
    await run('@Transactional', twice('{ jobId: "a" }') + twice('{ deduplication: { id: "b", ttl: 900000 } }') + bulk);
    await expect.poll(() => queue.count(), SOON).toBe(252);
    consume();
    await expect.poll(() => got.length, SOON).toBe(252);
    await run('@Transactional', 'q.add("job", "after its removal", { jobId: "a" })');
    await closeAndDrain();
    expect(got).toEqual(['own', 'own', ...upTo(250), 'after its removal']);
  });

  test('a committed job with a lasting deduplication of its own arrives once, though the answer is lost', async () => {
    const { relay, run, got, queue, consume, closeAndDrain } = await sender(backEnd);
    consume();
    relay.isSilent = true;
    await run('@Transactional', 'q.add("job", "own", { deduplication: { id: "a", ttl: 900000 } })');
    await expect.poll(() => got, SOON).toEqual(['own']);
    await expect.poll(() => queue.getJobCountByTypes('active'), SOON).toBe(0);
    relay.cut();
    await run('@Transactional', 'q.add("job", "next")');
    await expect.poll(() => got, SOON).toContain('next');
    await closeAndDrain();
    expect(got).toEqual(['own', 'next']);
  });

  test('committed jobs keep their order through an outage', async () => {
    const { relay, run, got, consume, closeAndDrain } = await sender(backEnd);
    consume();
    relay.isSilent = true;
    await run('@Transactional', 'for (let n = 0; n < 250; n++) q.add("job", n);');
    await expect.poll(() => got.length, SOON).toBeGreaterThan(0);
    relay.cut();
    await run('@Transactional', 'q.add("job", 250)');
    await expect.poll(() => got.length, SOON).toBe(251);
    await closeAndDrain();
    expect(got).toEqual(upTo(251));
  });

  test('a run ends once the broker has its jobs, those of a script that it called too, or else warns', async () => {
    const { name, scripts, call, relay, queue } = await sender(backEnd);
    await scripts.save(
      'Send',
      `/** @Resource(name = "${name}") Queue q */ for (let n = 0; n < 450; n++) q.add("job", n)`,
    );
    await scripts.save('Outer', '/** @Transactional */ $SCRIPTS.run("Send")');
    await scripts.run('Outer');
    expect(await queue.count()).toBe(450);

    relay.isSilent = true;
    const { body } = await call('admin', 'POST', 'api/scripts/Outer/runs', {});
    expect(body).toMatchObject({ status: 'succeeded', warnings: [{ code: 'JOBS_UNCONFIRMED' }] });
    relay.cut();
  });

  test('a task stores no checkpoint past jobs that the broker has not confirmed', async () => {
    const { name, scripts, call, relay, queue } = await sender(backEnd);
    await scripts.save(
      'Walk',
      `/** @Resource(name = "${name}") Queue q @Resource DataSource db */
      $RUN.each([1, 2, 3, 4], (n) => db.transaction(() => q.add('job', n)).then(() => { globalThis.walked = n }), { batchSize: 2 })`,
    );
    relay.isSilent = true;
    const { id } = await scripts.start('Walk');
    const read = async () => (await call('admin', 'GET', `api/runs/${id}`)).body;
    await expect.poll(() => queue.count(), SOON).toBeGreaterThan(0);
    await sleep(500);
    expect(globalThis.walked).toBe(2);
    relay.cut();
    await expect.poll(read, SOON).toMatchObject({ status: 'succeeded', result: 4 });
  });

  test('a job that could arrive twice is refused in a transaction, and sent outside one', async () => {
    const { run, queue } = await sender(backEnd);
    const parent = await queue.add('parent', {}, { delay: 60_000 });
    const risky = [
      { parent: { id: parent.id, queue: queue.qualifiedName } },
      { deduplication: { id: 'a' } },
      { deduplication: { id: 'b', ttl: 5000 } },
      { deduplication: { id: 'c', ttl: 900_000, replace: true } },
      { deduplication: { id: 'd', ttl: 900_000, keepLastIfActive: true } },
    ];
    for (const options of risky) {
      const add = `q.add("job", 1, ${JSON.stringify(options)})`;
      await expect(run('@Transactional', `q.add("job", 0); ${add}`)).rejects.toThrow(/arrive twice.*after the trans/);
      await run('', add);
    }
    expect((await queue.getJobs(['wait'])).map(({ data }) => data)).toEqual(risky.map(() => 1));
  });

  test('a plain add that gets no answer says that it may arrive, and is not repeated', async () => {
    const { relay, run, got, consume, closeAndDrain } = await sender(backEnd);
    consume();
    relay.isSilent = true;
    await expect(run('', 'q.add("job", 1)')).rejects.toMatchObject({
      code: 'BROKER_UNAVAILABLE',
      message: expect.stringContaining('may still arrive'),
    });
    relay.cut();
    await expect.poll(() => run('', 'q.add("job", 2); "sent"').catch(() => {}), SOON).toBe('sent');
    await closeAndDrain();
    expect(got).toEqual([1, 2]);
  });

  test('a job survives as many crashes as it has attempts, and can then be retried by hand', async () => {
    const name = `crash-${randomUUID()}`;
    const { replica, cluster } = await newCluster(backEnd);
    const queue = plainQueue(name, cluster);
    const jobs = await queue.addBulk([2, 3].map((attempts) => ({ name: 'job', data: attempts, opts: { attempts } })));
    // To the broker, a crash is a lock that is not renewed. The app's own worker finds the third one.
    const crashing: any = plainWorker(name, cluster, null, {
      lockDuration: 20,
      stalledInterval: 20,
      maxStalledCount: 9,
    });
    const checkStalled = () => sleep(50).then(() => crashing.moveStalledJobsToWait());
    for (let crash = 1; crash <= 3; crash++) {
      for (const token of ['a', 'b']) expect(await crashing.getNextJob(token, { block: false })).toBeDefined();
      await checkStalled();
      if (crash < 3) await checkStalled();
    }
    await crashing.close();
    await sleep(50);
    // On PostgreSQL, the next check would otherwise wait for 30 seconds.
    await queue.getBackend().removeQueueMetaFields(['stalled-check']);
    const seen: number[] = [];
    await replica({
      app: { 'job.js': `/** @MessageDriven("${name}") number n @Inject("SEEN") Seen seen */ seen.push(n)` },
      providers: [{ provide: 'SEEN', useValue: seen }],
    });
    await expect.poll(() => queue.getJobCounts('completed', 'failed'), SOON).toEqual({ completed: 1, failed: 1 });
    expect(seen).toEqual([3]);
    const failed = (await queue.getJob(jobs[0]!.id!))!;
    expect(failed.failedReason).toContain('stalled 3 times');
    await failed.retry();
    await expect.poll(() => seen, SOON).toEqual([3, 2]);
  });
});

test("PostgreSQL forgets the expired ids of committed jobs, and no one else's", async () => {
  const { name, cluster, run } = await sender('postgres');
  const client = new pg.Client(cluster.postgres);
  await client.connect();
  onTestFinished(() => client.end());
  const insert = 'INSERT INTO bullmq.dedup (queue, dedup_id, job_id, expire_at_ms) VALUES ($1, $2, $2, 1)';
  for (const id of ['fluid-script-old', 'theirs']) await client.query(insert, [name, id]);
  await run('@Transactional', 'q.add("job", 1, { jobId: "new" })');
  const remembered = async () => (await client.query('SELECT job_id FROM bullmq.dedup ORDER BY 1')).rows;
  await expect.poll(remembered, SOON).toEqual([{ job_id: 'new' }, { job_id: 'theirs' }]);
});

const WITH_RUNNER = `const work = async (runner, n) => {
  await q.add('job', n);
  await runner.query('SELECT pg_sleep(0.01)');
  await (n % 3 ? runner.commitTransaction() : runner.rollbackTransaction());
  await runner.release();
  await q.add('job', -n);
};`;

test.each([
  [
    'side by side',
    `await Promise.all([1, 2, 3, 4, 5, 6].map(async (n) => {
      const runner = db.createQueryRunner(); await runner.startTransaction(); await work(runner, n);
    }))`,
  ],
  [
    'in an async helper',
    `async function begin() {
      const runner = db.createQueryRunner(); await runner.connect(); await runner.startTransaction(); return runner;
    }
    for (const n of [1, 2, 3, 4, 5, 6]) await work(await begin(), n)`,
  ],
])('jobs follow the transactions that are begun by hand %s, with a warning', async (_, body) => {
  const name = randomUUID();
  const { replica, cluster } = await newCluster('redis');
  const { call } = await replica({ imports: [TypeOrmModule.forRoot((await freshDatabase('postgres')) as any)] });
  const source = `/** @Resource(name = "${name}") Queue q @Resource DataSource db */ ${WITH_RUNNER} ${body}`;
  const { body: run } = await call('admin', 'POST', 'api/eval', { source });
  expect(run).toMatchObject({ status: 'succeeded', warnings: [{ code: 'JOBS_GUESSED' }] });
  const sent = (await plainQueue(name, cluster).getJobs(['wait'])).map(({ data }) => data);
  expect(sent.sort((a, b) => a - b)).toEqual([-6, -5, -4, -3, -2, -1, 1, 2, 4, 5]);
});
