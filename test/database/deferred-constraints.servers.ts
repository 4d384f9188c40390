import { describe, expect, it } from 'vitest';
import { freshDatabase } from '../servers/databases.js';
import { bootOn, script, transactional } from './support.js';

const SCHEMA = `
  CREATE TABLE parent (id int PRIMARY KEY);
  CREATE TABLE child (id int REFERENCES parent DEFERRABLE INITIALLY DEFERRED);
  CREATE TABLE eager (id int REFERENCES parent DEFERRABLE);
  CREATE TABLE line (amount int);
  CREATE TABLE audit (n serial, tenant text);
  CREATE FUNCTION audited() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF (SELECT sum(amount) FROM line) <> 0 THEN RAISE 'unbalanced'; END IF;
    INSERT INTO audit (tenant) VALUES (coalesce(current_setting('app.tenant', true), '')); RETURN NULL; END $$;
  CREATE CONSTRAINT TRIGGER audited AFTER INSERT ON line INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION audited();
  CREATE FUNCTION post(tenant text) RETURNS void LANGUAGE sql AS $$
    SELECT set_config('app.tenant', tenant, true); INSERT INTO line VALUES (0) $$`;
const add = (table, n) => `INSERT INTO ${table} VALUES (${n})`;
const as = (tenant) => `SET LOCAL app.tenant = '${tenant}'`;

async function start() {
  const booted = await bootOn(await freshDatabase('postgres'));
  const { dataSource, run, dryRun } = booted;
  const query = (sql) => dataSource.query(sql);
  await query(SCHEMA);
  const service = (...statements) =>
    dataSource
      .transaction(async (manager) => {
        for (const sql of statements) await manager.query(sql);
      })
      .then(
        () => 'ok',
        (error) => error.driverError?.code ?? error.message,
      );
  const audit = async () => (await query('SELECT tenant FROM audit ORDER BY n')).map(({ tenant }) => tenant);
  const clear = () => query('TRUNCATE parent, child, eager, line, audit');
  const inScript = async (work) => {
    const dry = await dryRun(transactional('p()'), work);
    const real = await run(transactional('p()'), work);
    expect(dry.error ?? dry.value).toEqual(real);
    return real;
  };
  /** What `work` gives outside a script, which it must give in every kind of run too. */
  const everywhere = async (work) => {
    const outside = await work();
    await clear();
    expect((await dryRun(script('', 'p()'), work)).value).toEqual(outside);
    expect(await inScript(work)).toEqual(outside);
    return outside;
  };
  return { ...booted, query, service, audit, inScript, everywhere };
}

describe("a service's deferred constraints", () => {
  it('fire at its commit, under its settings, and fail it alone', async () => {
    const { service, audit, everywhere, query } = await start();
    const work = async () => [
      await service(as('a'), add('line', 5), add('line', -5)),
      await service(as('x'), add('line', 1)),
      await service(add('child', 1)),
      await service(add('child', 2), add('parent', 2)),
      await service(as('b'), add('line', 1), add('line', -1)),
      await query("SELECT post('c')").then(audit),
    ];
    expect(await everywhere(work)).toEqual(['ok', 'P0001', '23503', 'ok', 'ok', ['a', 'a', 'b', 'b', 'c']]);
  });

  it('do not see the settings of a service around it', async () => {
    const { service, audit, everywhere, dataSource } = await start();
    const work = () =>
      dataSource.transaction(async (manager) => {
        await manager.query(as('outer'));
        await service(add('line', 0));
        await manager.query(add('line', 0));
      });
    expect(await everywhere(() => work().then(audit))).toEqual(['', 'outer']);
  });

  it('fire under the session setting of a runner that has no transaction', async () => {
    const { audit, everywhere, dataSource } = await start();
    const work = async () => {
      const runner = dataSource.createQueryRunner();
      for (const sql of ["SET app.tenant = 'a'", add('line', 0), 'RESET app.tenant']) await runner.query(sql);
      await runner.release();
      return audit();
    };
    expect(await everywhere(work)).toEqual(['a']);
  });

  it('have their declared modes again after its SET CONSTRAINTS', async () => {
    const { service, everywhere } = await start();
    const work = async () => [
      await service('SET CONSTRAINTS ALL IMMEDIATE'),
      await service(add('child', 1), add('parent', 1)),
      await service('SET CONSTRAINTS ALL DEFERRED', add('eager', 2), add('parent', 2)),
      await service(add('eager', 3), add('parent', 3)),
      await service('SET CONSTRAINTS public.eager_id_fkey DEFERRED', add('eager', 4)),
    ];
    expect(await everywhere(work)).toEqual(['ok', 'ok', 'ok', '23503', '23503']);
  });

  it('leave alone the rows that the script has left waiting', async () => {
    const { service, inScript, query, audit } = await start();
    const work = async () => {
      await query(`${add('parent', 1)}; ${add('child', 1)}`);
      const results = [await service(add('child', 9))];
      await query(add('child', 2));
      await query(add('line', 5));
      await expect(query("SELECT post('a')")).rejects.toThrow('cannot be fired');
      results.push(await service(as('a'), add('child', 1)), await service(add('line', 0)));
      results.push(await service(as('a'), add('line', 0)), await service('SET CONSTRAINTS ALL IMMEDIATE'));
      await query('SET CONSTRAINTS eager_id_fkey DEFERRED');
      results.push(await service(add('eager', 2)), await service('SET CONSTRAINTS ALL DEFERRED'));
      await query(`${add('parent', 2)}; ${add('line', -5)}`);
      return results;
    };
    const refused = expect.stringMatching(/public\.\w+ cannot be fired for this transaction alone/);
    expect(await inScript(work)).toEqual(['23503', 'ok', 'ok', refused, refused, 'ok', 'ok']);
    expect(await audit()).toEqual(['', '', '']);
  });

  it("leave alone the rows that wait in the app's transaction", async () => {
    const { service, audit, run, dataSource } = await start();
    const inApp = (before, statements, after) =>
      dataSource.transaction(async (transaction) => {
        await transaction.query(before);
        const result = await run(script('', 'p()'), () => service(...statements), { transaction });
        await transaction.query(after);
        return result;
      });
    expect(await inApp(add('child', 1), [as('a'), add('line', 0), add('child', 1)], add('parent', 1))).toBe('ok');
    expect(await inApp(add('line', 1), [as('b'), add('line', 0)], add('line', -1))).toMatch('cannot be fired');
    expect(await inApp('SELECT 1', ['SET CONSTRAINTS ALL DEFERRED'], 'SELECT 1')).toMatch('would outlast');
    expect(await audit()).toEqual(['a', '', '']);
  });
});

it("fires a script's own deferred trigger under its own setting, in a dry run too", async () => {
  const { query, run, dryRun, audit } = await start();
  const work = async () => {
    for (const sql of [as('mine'), add('line', 1), add('line', -1)]) await query(sql);
  };
  await query("ALTER TABLE audit ADD CHECK (tenant = 'mine')");
  expect((await dryRun(transactional('p()'), work)).error).toBeUndefined();
  expect((await dryRun(script('', 'p()'), work)).error.message).toMatch('unbalanced');
  await run(transactional('p()'), work);
  expect(await audit()).toEqual(['mine', 'mine']);
});
