import assert from 'node:assert/strict';
import { DataSource, EntitySchema } from 'typeorm';
import { compare, report, withApp } from './measure.mjs';

const Note = new EntitySchema({
  name: 'Note',
  columns: { id: { type: Number, primary: true, generated: true }, label: { type: String } },
});

const connect = () =>
  new DataSource({ type: 'better-sqlite3', database: ':memory:', entities: [Note], synchronize: true }).initialize();

// The app does not know the baseline's data source, so that one is never patched.
const [scripted, plain] = [await connect(), await connect()];
const files = {
  'insert.js': `/** @Transactional @PersistenceContext EntityManager em */ em.insert('Note', { label: 'a' });`,
};

async function byHand(count) {
  for (let index = 0; index < count; index++) {
    await plain.transaction((manager) => manager.insert('Note', { label: 'a' }));
  }
}

await withApp({ files, providers: [{ provide: DataSource, useValue: scripted }] }, async ({ scripts }) => {
  async function script(count) {
    for (let index = 0; index < count; index++) await scripts.run('insert');
  }
  const times = await compare({ byHand, script }, { operations: 500, rounds: 41, warmUp: 10 });
  assert.equal(await scripted.manager.count(Note), await plain.manager.count(Note));
  report('Transactional script, one insert, SQLite in memory', times.script, times.byHand, 1.15);
});
