import { randomUUID } from 'node:crypto';
import { expect, inject, test } from 'vitest';
import { freshDatabase, ownServer } from '../../servers/databases.js';
import { RECIPES } from '../../servers/recipes.mjs';
import { tempFolder } from '../../support/app.js';
import { newCluster, SOON } from './support.js';

test('a worker that PostgreSQL refuses a connection waits, and starts when there is room', async () => {
  const { replica, cluster } = await newCluster('postgres');
  await (
    await replica({ app: { 'a.js': '/** @Startup @Resource(name = "work") Queue q */ q.add("job", 7)' } })
  ).close();
  const user = `few_${randomUUID().slice(0, 8)}`;
  const execute = (sql) => RECIPES.postgres.execute((inject as any)('ports').postgres, sql);
  // A superuser's limit is not enforced, but a member of its role owns the same tables.
  await execute(`CREATE ROLE ${user} LOGIN CONNECTION LIMIT 2 IN ROLE postgres`);
  const seen: number[] = [];
  const { logs } = await replica({
    app: { 'work.js': '/** @MessageDriven("work") number n @Inject("SEEN") Seen seen */ seen.push(n)' },
    providers: [{ provide: 'SEEN', useValue: seen }],
    options: { triggers: { schedule: false }, cluster: { ...cluster, postgres: { ...cluster.postgres, user } } },
  });
  await expect.poll(() => logs.map(({ message }) => message).join(), SOON).toContain('too many connections');
  await execute(`ALTER ROLE ${user} CONNECTION LIMIT -1`);
  await expect.poll(() => seen, SOON).toEqual([7]);
});

test('while the store is down, ticks go on and a @Singleton is refused', async () => {
  const server = await ownServer('postgres');
  const { replica } = await newCluster('redis');
  const seen: number[] = [];
  const { scripts } = await replica({
    app: {
      'tick.js': '/** @Schedule("* * * * * *") @Inject("SEEN") Seen seen */ seen.push(1)',
      'one.js': '/** @Singleton */ 1',
    },
    providers: [{ provide: 'SEEN', useValue: seen }],
    options: { store: await freshDatabase('postgres', server.port) },
  });
  await server.kill();
  const before = seen.length;
  for (let attempt = 0; attempt < 2; attempt++)
    await expect(scripts.run('one')).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
  await expect.poll(() => seen.length, SOON).toBeGreaterThan(before + 2);
});

test('a new, empty store is filled from the disk, and deletes nothing', async () => {
  const options = { userLibrary: tempFolder({ 'rate.js': '1' }) };
  await (await (await newCluster('redis')).replica({ options })).close();
  const { replica } = await newCluster('redis');
  expect(await (await replica({ options })).scripts.run('rate')).toBe(1);
  expect(await (await replica({ user: {} })).scripts.run('rate')).toBe(1);
});

test('a replica that stops right after a save does not undo a later revert', async () => {
  const { replica } = await newCluster('redis');
  const options = { userLibrary: tempFolder({ 'rate.js': '1' }) };
  const first = await replica({ options });
  await first.scripts.save('rate', '2');
  await first.close();
  await (await replica({ user: {} })).scripts.save('rate', '1');
  expect(await (await replica({ options })).scripts.run('rate')).toBe(1);
});
