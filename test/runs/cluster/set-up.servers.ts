import { randomUUID } from 'node:crypto';
import { Redis } from 'ioredis';
import { DataSource } from 'typeorm';
import { expect, inject, onTestFinished, test } from 'vitest';
import { freshDatabase, ownServer } from '../../servers/databases.js';
import { pgBouncer, redisNode } from '../../servers/recipes.mjs';
import { freePort, HOST } from '../../servers/server.mjs';
import { boot } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';
import { plainQueue, SOON } from './support.js';

const ports = (inject as any)('ports');
const store = { type: 'better-sqlite3', database: ':memory:' };
const SEEN = '@Inject("SEEN") Seen seen';

/** An app whose schedule sends a job, which it also consumes. */
async function ticking(broker, queue = `work-${randomUUID()}`) {
  const seen: unknown[] = [];
  const booted = await boot({
    app: {
      'tick.js': `/** @Schedule("* * * * * *") @Resource(name = "${queue}") Queue q */ q.add('job', 7)`,
      'work.js': `/** @MessageDriven("${queue}") number n ${SEEN} */ seen.push(n)`,
    },
    providers: [{ provide: 'SEEN', useValue: seen }],
    options: { store, cluster: { name: randomUUID(), ...broker } },
  });
  return { ...booted, seen, works: () => expect.poll(() => seen, SOON).toContain(7) };
}

function redisClient(port) {
  const client = new Redis(port, HOST).on('error', () => {});
  onTestFinished(() => client.disconnect());
  return client;
}

/** The last node has nearly all slots, so that the address of another is not that of the keys. */
async function redisCluster(size) {
  const nodes: any[] = [];
  for (let index = 0; index < size; index++) {
    const busPort = await freePort();
    const server = await ownServer(redisNode(busPort));
    const client = redisClient(server.port);
    await client.call('CLUSTER', 'ADDSLOTSRANGE', index, index === size - 1 ? 16383 : index);
    if (index > 0) await client.call('CLUSTER', 'MEET', HOST, nodes[0].port, nodes[0].busPort);
    nodes.push({ ...server, busPort, client });
  }
  for (const { client } of nodes) await expect.poll(() => client.cluster('INFO'), SOON).toContain('cluster_state:ok');
  return nodes;
}

test.each([1, 2])('Redis works in cluster mode, with %i node(s)', async (size) => {
  const nodes = await redisCluster(size);
  const redis = `redis://${HOST}:${nodes[0].port}`;
  const last = nodes.at(-1);
  const apps = [
    await ticking({ redis }, 'a'),
    await ticking({ redis, prefix: '{shop}' }, 'b'),
    await ticking({ redis }, '{c}'),
  ];
  for (const { works } of apps) await works();
  expect(await last.client.keys('*:completed')).toEqual(
    expect.arrayContaining(['{bull}:a:completed', '{shop}:b:completed', 'bull:{c}:completed']),
  );
  expect(apps.flatMap(({ logs }) => logs).filter(({ level }) => level === 'error')).toEqual([]);
  await expect(ticking({ redis, prefix: 'shop' })).rejects.toThrow('Put it in braces: "{shop}"');
  await expect(ticking({ redis: `${redis}/2` })).rejects.toThrow('only database 0');

  for (const { close } of apps.slice(1)) await close();
  await last.kill();
  const late = await ticking({ redis });
  await last.start();
  apps[0]!.seen.length = 0;
  for (const { works, close } of [apps[0]!, late]) await works().then(close);
  for (const { client } of nodes)
    await expect.poll(() => client.info('clients'), SOON).toMatch(/connected_clients:1\s/);
});

test.each([undefined, 'shop'])('a plain queue with the prefix %s reaches a script', async (prefix) => {
  const broker = { redis: { host: HOST, port: ports.redis }, prefix };
  const name = randomUUID();
  await plainQueue(name, broker).add('job', 'plain');
  const { seen } = await ticking(broker, name);
  await expect.poll(() => seen, SOON).toContain('plain');
});

test('a wrong Redis password stops the boot, or is logged if Redis was down then', async () => {
  const server = await ownServer('redis');
  const redis = { host: HOST, port: server.port };
  await redisClient(server.port).config('SET', 'requirepass', 'right');
  for (const password of [undefined, 'wrong'])
    await expect(ticking({ redis: { ...redis, password } })).rejects.toThrow('Check its user and password');
  await (await ticking({ redis: { ...redis, password: 'right' } })).close();
  await server.kill();
  const { logs } = await ticking({ redis: { ...redis, username: 'nobody', password: 'wrong' } });
  await server.start();
  await expect.poll(() => logs.map(({ message }) => message).join(), SOON).toContain('Check its user and password');
});

test("a PostgreSQL URL's own options are kept beside BullMQ's", async () => {
  const database = await freshDatabase('postgres');
  const url = `postgres://postgres@${HOST}:${ports.postgres}/${database.database}`;
  const { works } = await ticking({
    postgres: `${url}?options=-c%20application_name%3Dmine%20-c%20search_path%3Dpublic&sslmode=disable`,
  });
  await works();
  const probe = await new DataSource(database).initialize();
  onTestFinished(() => probe.destroy());
  expect(await probe.query(`SELECT 1 FROM pg_stat_activity WHERE application_name = 'mine'`)).not.toEqual([]);
});

test.each([
  [{ database: 'missing' }, 'Create the database'],
  [{ user: 'nobody' }, 'Check its user and password'],
  [{ options: '-c no_such_setting=1' }, 'Correct its `options`'],
  [{ schema: 'a b' }, 'invalid PostgreSQL schema name'],
  [{ skipMigrations: true }, 'is not initialized'],
])('a PostgreSQL broker with %j stops the boot', async (fault, fix) => {
  const { database } = await freshDatabase('postgres');
  const postgres = { host: HOST, port: ports.postgres, user: 'postgres', database, ...fault };
  await expect(ticking({ postgres })).rejects.toThrow(fix);
});

test.each(['', 'ignore_startup_parameters = options'])('PgBouncer with "%s" stops the boot', async (setting) => {
  const { database } = await freshDatabase('postgres');
  const { port } = await ownServer(pgBouncer(ports.postgres, setting));
  await expect(ticking({ postgres: { host: HOST, port, user: 'postgres', database } })).rejects.toMatchObject({
    code: 'INVALID_OPTIONS',
    message: expect.stringContaining('Give the address of PostgreSQL itself'),
  });
});

test.each([
  ['postgres', 'SELECT 1 FROM pg_stat_activity WHERE datname = current_database()'],
  ['mariadb', 'SELECT 1 FROM information_schema.processlist WHERE db = DATABASE()'],
])('the store on %s obeys poolSize', async (type, connections) => {
  for (const poolSize of [1, 6, undefined]) {
    const database = await freshDatabase(type);
    const { call } = await bootHttp({ options: { store: { ...database, poolSize } } });
    const probe = await new DataSource({ ...database, poolSize: 1 }).initialize();
    onTestFinished(() => probe.destroy());
    const afterLoad = async () => {
      await Promise.all(Array.from({ length: 30 }, () => call('admin', 'GET', 'api/runs')));
      return (await probe.query(connections)).length - 1;
    };
    await expect.poll(afterLoad, SOON).toBe(poolSize ?? 4);
  }
});
