import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { ownServer } from '../../servers/databases.js';
import { tempFolder } from '../../support/app.js';
import { clusterOptions, SOON } from './support.js';

const script = (annotations, body) => `/** ${annotations} @Resource string notes
  @import node.fs.appendFileSync */
  const note = (name, value) => appendFileSync(notes + '/' + name, value + '\\n');
  ${body}`;
const EVERY_SECOND = '@Schedule("* * * * * *")';
const TICK = script(EVERY_SECOND, `note('ticks', Math.floor(Date.now() / 1000));`);
const ROWS = 100_000;
const BATCH = 1000;

async function startReplica(options) {
  const child = spawn(process.execPath, [join(import.meta.dirname, 'replica.mjs'), JSON.stringify(options)]);
  const exited = once(child, 'exit');
  const stop = async (signal) => (child.kill(signal), (await exited)[0]);
  onTestFinished(() => stop('SIGKILL'));
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  await expect.poll(() => log, { timeout: 60_000 }).toContain('ready ');
  const url = `${/ready (\S+)/.exec(log)![1]}/fluid/api/`;
  const headers = { authorization: 'Bearer admin', 'content-type': 'application/json' };
  const call = async (path, body?): Promise<any> =>
    (await fetch(url + path, { method: body ? 'POST' : 'GET', headers, body: JSON.stringify(body) })).json();
  return { pid: child.pid, stop, call };
}

async function cluster(backEnd, port?) {
  const notes = tempFolder();
  const shared = { ...(await clusterOptions(backEnd, port)), resources: { notes: { value: notes } } };
  const start = (files) => startReplica({ ...shared, appLibrary: tempFolder(files) });
  const read = (name) =>
    existsSync(join(notes, name)) ? readFileSync(join(notes, name), 'utf8').trim().split('\n').map(Number) : [];
  return { start, read, three: (files) => Promise.all([start(files), start(files), start(files)]) };
}

/** What holds for three real processes on either broker. */
export function processContract(backEnd) {
  const slow = { timeout: 240_000 };

  test(
    '60 ticks are neither doubled nor missed through a rolling deploy, and a migration runs once',
    slow,
    async () => {
      const { start, read, three } = await cluster(backEnd);
      const common = {
        'migrate.js': script(
          '@Startup(order = 1, once = true)',
          `await new Promise((done) => setTimeout(done, 500)); note('boot', 0);`,
        ),
        'ready.js': script('@Startup(order = 2)', `note('boot', 1);`),
      };
      const replicas = await three({ ...common, 'tick.js': TICK, 'old.js': script(EVERY_SECOND, `note('old', 1);`) });
      expect(read('boot')).toEqual([0, 1, 1, 1]);
      const first = Math.ceil(Date.now() / 1000);
      for (const replica of replicas) {
        await sleep(8000);
        expect(await replica.stop('SIGTERM')).toBe(0);
        await start({ ...common, 'tick.js': `${TICK} // edited`, 'new.js': script(EVERY_SECOND, `note('new', 1);`) });
      }
      const oldTicks = read('old').length;
      await sleep(Math.max(3000, (first + 61) * 1000 - Date.now()));
      const seconds = Array.from({ length: 60 }, (_, index) => first + index);
      expect(read('ticks').filter((second) => seconds.includes(second))).toEqual(seconds);
      expect(read('old')).toHaveLength(oldTicks);
      expect(read('new').length).toBeGreaterThan(10);
      expect(read('boot').filter((step) => step === 0)).toEqual([0]);
    },
  );

  test('after SIGKILL a task goes on from its checkpoint, and a plain run is interrupted', slow, async () => {
    const { read, three } = await cluster(backEnd);
    const replicas = await three({
      'fill.js': script(
        '@Startup(once = true) @Resource DataSource ds',
        `ds.query('CREATE TABLE item (id int PRIMARY KEY); INSERT INTO item SELECT generate_series(1, ${ROWS})');`,
      ),
      'walk.js': script(
        '@Inject Repository<Item> items',
        `note('walkers', process.pid); $RUN.each(items, ({ id }) => note('seen', id), { batchSize: ${BATCH}, throttle: 20 })`,
      ),
      'stuck.js': script(EVERY_SECOND, `note('stuck', process.pid); await new Promise(() => {});`),
    });
    const kill = async (pid) =>
      replicas
        .splice(
          replicas.findIndex((replica) => replica.pid === pid),
          1,
        )[0]!
        .stop('SIGKILL');

    await expect
      .poll(async () => (await replicas[0]!.call('runs?script=stuck&status=running')).items, SOON)
      .toHaveLength(1);
    await kill(read('stuck')[0]);
    await expect
      .poll(async () => (await replicas[0]!.call('runs?script=stuck')).items, SOON)
      .toMatchObject([{ status: 'running' }, { status: 'interrupted' }]);

    const { id } = await replicas[0]!.call('scripts/walk/runs', { wait: false });
    await expect.poll(() => read('seen').length, SOON).toBeGreaterThan(ROWS / 5);
    await kill(read('walkers')[0]);
    expect(read('seen').length).toBeLessThan(ROWS);
    await expect
      .poll(() => replicas[0]!.call(`runs/${id}`), { timeout: 90_000, interval: 300 })
      .toMatchObject({ status: 'succeeded', result: ROWS });
    const seen = read('seen');
    expect(new Set(seen).size).toBe(ROWS);
    expect(seen.length - ROWS).toBeLessThanOrEqual(BATCH);
  });

  test('while the broker is down the app serves, boots and runs local scripts', slow, async () => {
    const broker = await ownServer(backEnd);
    const { start, read } = await cluster(backEnd, broker.port);
    const files = {
      'tick.js': TICK,
      'local.js': script('@Schedule("* * * * * *", scope = NODE)', `note('local', process.pid);`),
      'send.js': '/** @PermitAll @Resource(name = "queue/work") Queue work */ await work.add("job", 7); "sent"',
      'work.js': script('@MessageDriven("queue/work") number n', `note('work', n);`),
      'answer.js': '42',
    };
    const [one, two] = await Promise.all([start(files), start(files)]);
    await expect.poll(() => read('ticks').length, SOON).toBeGreaterThan(1);

    await broker.kill();
    const three = await start(files);
    const [ticks, local] = [read('ticks').length, read('local').length];
    const { id } = await one.call('scripts/answer/runs', { wait: false });
    await expect.poll(() => three.call(`runs/${id}`), SOON).toMatchObject({ result: 42 });
    expect(await two.call('scripts/send/runs', {})).toMatchObject({ error: { code: 'BROKER_UNAVAILABLE' } });
    await expect.poll(() => new Set(read('local').slice(local)).size, SOON).toBe(3);
    expect(read('ticks')).toHaveLength(ticks);
    expect(await one.stop('SIGTERM')).toBe(0);

    await broker.start();
    await expect.poll(() => read('ticks').length, SOON).toBeGreaterThan(ticks + 1);
    await expect.poll(() => three.call('scripts/send/runs', {}), SOON).toMatchObject({ result: 'sent' });
    await expect.poll(() => read('work'), SOON).toEqual([7]);
  });
}
