import { expect, it } from 'vitest';
import { freshDatabase } from '../servers/databases.js';
import { bootOn, script, transactional } from './support.js';

const TENANT = "SELECT coalesce(current_setting('app.tenant', true), '') AS v";
const CASES = [
  ['SET LOCAL search_path TO acme', "SELECT current_setting('search_path') AS v"],
  ["set local app.tenant = 'acme'", TENANT],
  ["SELECT set_config('app.tenant', 'acme', true)", TENANT],
  ['SELECT pg_catalog.set_config($1::text, $2, $3)', TENANT, ['app.tenant', 'acme', true]],
  ["SELECT enter_tenant('acme')", TENANT],
  ["DO $$ BEGIN EXECUTE 'SET LOCAL app.tenant = acme'; END $$", TENANT],
  ['SET LOCAL ROLE pg_monitor', 'SELECT current_user AS v'],
  ["SET LOCAL TIME ZONE 'Asia/Tokyo'", "SELECT current_setting('timezone') AS v"],
  ['CREATE TEMP TABLE "Scratch" (n int) ON COMMIT DROP', `SELECT count(to_regclass('"Scratch"')) AS v`],
];

async function start() {
  const booted = await bootOn(await freshDatabase('postgres'));
  await booted.dataSource.query(`
    CREATE FUNCTION set_tenant(id text) RETURNS text LANGUAGE sql AS $$ SELECT set_config('app.tenant', id, true) $$;
    CREATE FUNCTION enter_tenant(id text) RETURNS void LANGUAGE plpgsql AS $$ BEGIN PERFORM set_tenant(id); END $$`);
  return booted;
}

it.each(CASES)("ends %s with the service's own transaction", async (sql, probe, parameters) => {
  const { run, dryRun } = await start();
  const body = `const read = async (manager) => (await manager.query(p.probe))[0].v;
    const service = () => em.transaction(async (manager) => {
      manager.transaction((nested) => nested.query(p.sql, p.parameters));
      return read(manager);
    });
    [await read(em), await service(), await service(), await read(em)]`;
  const given = { sql, probe, parameters };
  const plain = await run(script('', body), given);
  expect(plain[1]).not.toBe(plain[0]);
  expect(await run(transactional(body), given)).toEqual(plain);
  expect((await dryRun(script('', body), given)).value).toEqual(plain);
});

it("keeps a script's own local setting for as long as its transaction, if it has one", async () => {
  const { run, dryRun } = await start();
  const body = `em.query("SET LOCAL app.tenant = 'mine'");
    em.transaction((manager) => manager.query("SET LOCAL app.tenant = 'theirs'"));
    (await em.query(p))[0].v`;
  expect(await run(transactional(body), TENANT)).toBe('mine');
  expect((await dryRun(transactional(body), TENANT)).value).toBe('mine');
  expect((await dryRun(script('', body), TENANT)).value).toBe('');
});

it('refuses a local setting whose name it cannot tell', async () => {
  const { run } = await start();
  const body = `em.transaction((manager) => manager.query("SELECT set_config('app.' || 'tenant', 'a', true)"))`;
  await expect(run(transactional(body))).rejects.toThrow('computes the name of the setting');
});

it("shows a service's local setting to its own transaction alone", async () => {
  const { run, dryRun, dataSource, scripts } = await start();
  const read = async (manager) => (await manager.query(TENANT))[0].v;
  const enter = (manager, tenant) => manager.query('SELECT enter_tenant($1)', [tenant]);
  const rule = script('', '(await em.query(p))[0].v');
  const service = () =>
    dataSource.transaction(async (outer) => {
      await enter(outer, 'a');
      await enter(dataSource, 'lone');
      const seen = [await read(dataSource), await read(outer), await scripts.evaluate(rule, { p: TENANT })];
      seen.push(await scripts.evaluate(rule, { p: TENANT }, { transaction: outer }));
      await dataSource.transaction(async (inner) => {
        seen.push(await read(inner));
        await inner.transaction((nested) => enter(nested, 'undone').then(() => Promise.reject())).catch(() => {});
        seen.push(await read(inner));
        await enter(inner, 'b');
        seen.push(await read(inner), await read(dataSource), await read(outer), await read(inner));
      });
      return [...seen, await read(outer)];
    });
  const outside = await service();
  expect(outside).toEqual(['', 'a', '', 'a', '', '', 'b', '', 'a', 'b', 'a']);
  expect(await run(transactional('p()'), service)).toEqual(outside);
  expect((await dryRun(script('', 'p()'), service)).value).toEqual(outside);
});

it("empties an ON COMMIT DELETE ROWS table at the end of each of a service's transactions", async () => {
  const { run, dryRun, dataSource } = await bootOn({ ...(await freshDatabase('postgres')), poolSize: 1 });
  const create = 'CREATE TEMP TABLE IF NOT EXISTS "Basket" (n int) ON COMMIT DELETE ROWS';
  const fill = () =>
    dataSource.transaction(async (manager) => {
      await manager.query('INSERT INTO "Basket" VALUES (1)');
      return (await manager.query('SELECT * FROM "Basket"')).length;
    });
  const service = async () => [await dataSource.query(create), await fill(), await fill()].slice(1);
  expect(await run(transactional('p()'), service)).toEqual([1, 1]);
  expect((await dryRun(script('', 'p()'), service)).value).toEqual([1, 1]);
  expect(await service()).toEqual([1, 1]);
  await expect(run(transactional('p()'), fill)).rejects.toThrow('"basket" was made before');
});
