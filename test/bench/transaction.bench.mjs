import assert from 'node:assert/strict';
import { join } from 'node:path';
import { DataSource, EntitySchema } from 'typeorm';
import { RECIPES } from '../servers/recipes.mjs';
import { HOST, startServer } from '../servers/server.mjs';
import { compare, report, tempFolder, withApp } from './measure.mjs';

const Note = new EntitySchema({
  name: 'Note',
  columns: { id: { type: Number, primary: true, generated: true }, label: { type: String } },
});

const files = {
  'insert.js': `/** @Transactional @PersistenceContext EntityManager em */ em.insert('Note', { label: 'a' });`,
};

const connect = (options) => new DataSource({ ...options, entities: [Note], synchronize: true }).initialize();
const sqlite = (database) => ({ type: 'better-sqlite3', database });

async function measure(place, databases, operations) {
  // The app does not know the baseline's data source, so that one is never patched.
  const [scripted, plain] = await Promise.all(databases.map(connect));
  await withApp({ files, providers: [{ provide: DataSource, useValue: scripted }] }, async ({ scripts }) => {
    const contenders = {
      async byHand(count) {
        for (let index = 0; index < count; index++) {
          await plain.transaction((manager) => manager.insert('Note', { label: 'a' }));
        }
      },
      async script(count) {
        for (let index = 0; index < count; index++) await scripts.run('insert');
      },
    };
    const times = await compare(contenders, { operations, rounds: 101, warmUp: 50 });
    assert.equal(await scripted.manager.count(Note), await plain.manager.count(Note));
    report(`Transactional script, one insert, ${place}`, times.script, times.byHand, 1.15);
  });
  await Promise.all([scripted.destroy(), plain.destroy()]);
}

const folder = tempFolder();
const NAMES = ['scripted', 'plain'];
await measure('SQLite in memory', [sqlite(':memory:'), sqlite(':memory:')], 200);
await measure(
  'SQLite on disk',
  NAMES.map((name) => sqlite(join(folder, name))),
  5,
);

for (const [type, place] of Object.entries({ postgres: 'PostgreSQL', mariadb: 'MariaDB' })) {
  const { execute, username } = RECIPES[type];
  const { port, stop } = await startServer(RECIPES[type]);
  try {
    for (const name of NAMES) await execute(port, `CREATE DATABASE ${name}`);
    await measure(
      place,
      NAMES.map((database) => ({ type, host: HOST, port, username, database })),
      40,
    );
  } finally {
    await stop();
  }
}
