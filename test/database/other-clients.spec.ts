import { cpSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import Database from 'better-sqlite3';
import pg from 'pg';
import { DataSource, MongoEntityManager } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { outsideRun } from '../../lib/index.js';
import { tempFolder } from '../support/app.js';
import { bootOn, script, sqlite, transactional } from './support.js';

const require = createRequire(import.meta.url);

async function start() {
  const app = await bootOn(await sqlite());
  const db = new Database(':memory:').exec('CREATE TABLE item (name)');
  onTestFinished(() => void db.close());
  return { ...app, db, dry: (work) => app.dryRun(script('', 'p()'), work) };
}

it('refuses each way to write through better-sqlite3 in a dry run', async () => {
  const { db, dry } = await start();
  const early = db.prepare("INSERT INTO item VALUES ('a') RETURNING name");
  db.function('writer', () => early.get().name);
  const writes = [
    ...['run', 'get', 'all', 'iterate'].map((method) => () => early[method]()),
    db.transaction(() => early.run()).immediate,
    () => db.exec("SELECT ';'; /* ; SELECT */ INSERT INTO item VALUES ('b')"),
    () => db.exec('WITH a AS (SELECT 1) INSERT INTO item SELECT * FROM a'),
    () => db.prepare('SELECT writer()').get(),
    () => db.pragma('user_version = 3'),
    () => db.prepare('PRAGMA foreign_keys = OFF'),
  ];
  for (const write of writes) expect((await dry(write)).error.message).toContain('through better-sqlite3');
  const state = [db.prepare('SELECT * FROM item').all(), db.pragma('user_version'), db.pragma('foreign_keys')];
  expect([...state, db.inTransaction]).toEqual([[], [{ user_version: 0 }], [{ foreign_keys: 1 }], false]);
  expect(early.run().changes).toBe(1);
});

it('warns of a refused write that the app catches', async () => {
  const { db, dry, logs } = await start();
  const { error } = await dry(() =>
    Promise.resolve()
      .then(() => db.exec("INSERT INTO item VALUES ('a')"))
      .catch(() => {}),
  );
  expect(error).toBeUndefined();
  expect(JSON.stringify(logs)).toContain('through better-sqlite3');
});

it('starts a lazy query builder inside outsideRun', async () => {
  const { db, dry } = await start();
  // oxlint-disable-next-line unicorn/no-thenable
  const lazy = { then: (resolve) => resolve(db.prepare("INSERT INTO item VALUES ('a')").run().changes) };
  expect(await dry(() => outsideRun(() => lazy))).toMatchObject({ value: 1 });
});

it('reads through better-sqlite3 in a dry run, and leaves it open', async () => {
  const { db, dry } = await start();
  const read = db.transaction(() => [
    db.prepare('WITH a AS (SELECT 1 AS n) SELECT json_group_array(n) FROM a').pluck().get(),
    db.pragma('table_info(item)').length,
    db.pragma('journal_mode', { simple: true }),
  ]);
  expect((await dry(read)).value).toEqual(['[1]', 1, 'memory']);
  await dry(() => void db.close());
  expect(db.open).toBe(true);
});

it("lets a dry run write inside a real script's transaction", async () => {
  const { run, dry, notes, labels } = await start();
  const report = await run(transactional('notes.add("real"); p()'), () => dry(() => notes.add('dry')));
  expect(report.error).toBeUndefined();
  expect(await labels()).toEqual(['real']);
});

it('destroys only a data source that the dry run initialised', async () => {
  const { dry, dataSource } = await start();
  const open = async () => new DataSource((await sqlite()) as any).initialize();
  const tenant = await open();
  for (const each of [dataSource, tenant]) {
    expect((await dry(() => each.destroy())).error.message).toContain('cannot destroy a data source');
    expect(await each.query('SELECT 1 AS n')).toEqual([{ n: 1 }]);
  }
  await tenant.destroy();
  expect(await dry(async () => (await open()).destroy())).toEqual({ changes: [], value: undefined });
});

it('guards a second copy of a driver that is first loaded in the dry run', async () => {
  const { dry } = await start();
  const modules = join(tempFolder(), 'node_modules');
  const installed = dirname(require.resolve('better-sqlite3/package.json'));
  cpSync(join(installed, 'lib'), join(modules, 'better-sqlite3/lib'), { recursive: true });
  const nativeBinding = join(installed, 'build/Release/better_sqlite3.node');
  const write = () => {
    const Copy = require(join(modules, 'better-sqlite3/lib'));
    new Copy(':memory:', { nativeBinding }).exec('CREATE TABLE a (b)');
  };
  expect((await dry(write)).error.message).toContain('through better-sqlite3');
});

it('patches the drivers from the first dry run until the last app closes', async () => {
  const methods = () => [pg.Client.prototype.query, pg.Pool.prototype.end, Database.prototype.exec];
  const originals = methods();
  const [first, second] = [await start(), await start()];
  expect(methods()).toEqual(originals);
  for (const { dry } of [first, second]) await dry(() => {});
  await first.close();
  expect((await second.dry(() => second.db.exec('DELETE FROM item'))).error.message).toContain('refuses');
  await second.close();
  expect(methods()).toEqual(originals);
});

it('says so when TypeORM lacks the member that guards MongoDB', async () => {
  const { dry } = await start();
  const prototype: any = MongoEntityManager.prototype;
  const member = Object.getOwnPropertyDescriptor(prototype, 'mongoQueryRunner')!;
  delete prototype.mongoQueryRunner;
  onTestFinished(() => void Object.defineProperty(prototype, 'mongoQueryRunner', member));
  expect((await dry(() => {})).error.message).toContain('needs MongoEntityManager.mongoQueryRunner');
});
