import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { checkOption } from '../../lib/options/rules.js';
import { retentionRule, storeRule, storeSettings } from '../../lib/options/store-option.js';
import { anEntry, openStore, outsider, sqlite, tempFolder } from './support.js';

it('makes a folder and files that only their owner can read', async () => {
  const options = await sqlite();
  await openStore(options);
  const folder = dirname(options.database);
  const modes = ['.', ...readdirSync(folder)].map((name) => [name, statSync(join(folder, name)).mode & 0o777]);
  const expected = { '.': 0o700, 'store.sqlite': 0o600, 'store.sqlite-wal': 0o600, 'store.sqlite-shm': 0o600 };
  expect(Object.fromEntries(modes)).toEqual(expected);
});

it('names a path that it cannot use, and leaves what is there', async () => {
  const file = join(tempFolder(), 'notes.txt');
  writeFileSync(file, 'not a database');
  for (const database of [file, join(file, 'store.sqlite'), dirname(file)]) {
    const opening = openStore({ type: 'better-sqlite3', database });
    await expect(opening).rejects.toThrow(`The store cannot open ${database}: `);
    await expect(opening).rejects.toThrow('Set the `store` option');
  }
  expect(readFileSync(file, 'utf8')).toBe('not a database');
});

it("refuses the app's own file, and does not change it", async () => {
  const options = await sqlite();
  await (await outsider(options)).query('CREATE TABLE note (id int)');
  const before = readFileSync(options.database);
  await expect(openStore({ ...options, enableWAL: true })).rejects.toThrow(/table "note".*a file of its own/);
  expect(readFileSync(options.database).equals(before)).toBe(true);
});

it('waits for a lock without holding the event loop, and bounds its queue', async () => {
  const options = await sqlite();
  const store = await openStore(options);
  const holder = await outsider(options);
  await holder.query('BEGIN IMMEDIATE');
  const writing = Promise.all(Array.from({ length: 10_000 }, () => store.write({ audit: [anEntry()] })));
  await expect(store.write({ audit: [anEntry()] })).rejects.toThrow('does not keep up');
  await sleep(50);
  expect((await store.audit({})).items).toEqual([]);
  await holder.query('ROLLBACK');
  await writing;
  expect(await holder.query('SELECT COUNT(*) AS count FROM fluid_script_audit')).toEqual([{ count: 10_000 }]);
});

it('has a default file only with http, and checks its options', () => {
  expect(storeSettings({})).toBeUndefined();
  const options = { database: resolve('.fluid-script/store.sqlite') };
  expect(storeSettings({ http: {} })).toMatchObject({ isExplicit: false, options });
  expect(() => checkOption(storeRule, 'store.sqlite', 'store')).toThrow('options of a TypeORM data source');
  expect(() => checkOption(storeRule, { type: 'mongodb' }, 'store')).toThrow(
    'one of better-sqlite3, postgres, mariadb',
  );
  expect(() => checkOption(storeRule, { type: 'better-sqlite3' }, 'store')).toThrow(
    '`store.database` must be the path',
  );
  expect(() => checkOption(retentionRule, { runDays: 0 }, 'retention')).toThrow('`retention.runDays` must be');
  expect(() => checkOption(retentionRule, { runDays: 0.5, maxRuns: Infinity }, 'retention')).not.toThrow();
});
