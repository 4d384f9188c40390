import assert from 'node:assert/strict';
import { join } from 'node:path';
import { DataSource, EntitySchema } from 'typeorm';
import { compare, report, tempFolder, withApp } from './measure.mjs';

const Note = new EntitySchema({
  name: 'Note',
  columns: { id: { type: Number, primary: true, generated: true }, label: { type: String } },
});

const files = {
  'insert.js': `/** @Transactional @PersistenceContext EntityManager em */ em.insert('Note', { label: 'a' });`,
};

const connect = (database) =>
  new DataSource({ type: 'better-sqlite3', database, entities: [Note], synchronize: true }).initialize();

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
    report(`Transactional script, one insert, SQLite ${place}`, times.script, times.byHand, 1.15);
  });
  await Promise.all([scripted.destroy(), plain.destroy()]);
}

const folder = tempFolder();
await measure('in memory', [':memory:', ':memory:'], 200);
await measure('on disk', [join(folder, 'scripted.sqlite'), join(folder, 'plain.sqlite')], 5);
