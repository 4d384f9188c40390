import { mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { TypeOrmModule } from '@nestjs/typeorm';
import Sqlite from 'better-sqlite3';
import { DataSource } from 'typeorm';
import { expect, it, vi } from 'vitest';
import { bootHttp } from '../../support/http.js';
import { openStore, outsider } from '../support.js';

// A store that an app wrote in format 3, what it held, and that format's tables on the servers. Never regenerate them.
const fixture = (name) => readFileSync(new URL(`../fixtures/format-3.${name}`, import.meta.url), 'utf8');
const held = JSON.parse(fixture('json'));
const FOREVER = { runDays: Infinity, auditDays: Infinity };

async function insert(database, table, row) {
  const marks = Object.keys(row).map((_, index) => (database.options.type === 'postgres' ? `$${index + 1}` : '?'));
  await database.query(`INSERT INTO ${table} (${Object.keys(row)}) VALUES (${marks})`, Object.values(row));
}

/** Fills the empty database, and gives the rows of the runs' table. */
async function restore(options) {
  const isFile = options.type === 'better-sqlite3';
  if (isFile) mkdirSync(dirname(options.database));
  const dump = new Sqlite(isFile ? options.database : ':memory:').exec(fixture('sql'));
  const rowsOf = (table): any[] => dump.prepare(`SELECT * FROM ${table}`).all();
  const tables: any[] = dump.prepare(`SELECT name FROM sqlite_master WHERE type = 'table'`).pluck().all();
  expect(tables.filter((table) => rowsOf(table).length === 0)).toEqual([]);
  if (!isFile) {
    const database = await outsider(options);
    for (const sql of fixture(`${options.type}.sql`).trim().split(';\n')) await database.query(sql);
    for (const table of tables) {
      // The server counts `seq` itself, except in the log.
      for (const { seq, ...row } of rowsOf(table)) {
        await insert(database, table, table === 'fluid_script_logs' ? { seq, ...row } : row);
      }
    }
  }
  const runs = rowsOf('fluid_script_runs');
  dump.close();
  return runs;
}

export function upgrade(fresh) {
  it('opens a store of format 3 whole', async () => {
    const options = await fresh();
    await restore(options);
    const [store] = await Promise.all([openStore(options, FOREVER), openStore(options, FOREVER)]);
    for (const run of held.runs) expect(await store.run(run.id)).toEqual({ ...run, coverage: null, warnings: [] });
    expect((await store.runs({})).items.map(({ id }) => id)).toEqual(held.runs.map(({ id }) => id));
    expect((await store.audit({})).items).toEqual(held.audit);
    expect((await store.revisions('note', {})).items).toEqual(held.revisions);
    expect(await store.switches()).toEqual(new Map([['broken', false]]));
    expect({ id: held.task.id, ...(await store.tasks.read(held.task.id)) }).toEqual(held.task);
    expect(await store.files.text('note.js')).toBe('"two"');
    expect(await store.once('seed', 'r2', async () => {})).toMatchObject({ ran: false });
  });

  it('resumes the task and approves the request that a store of format 3 holds', async () => {
    const store = await fresh();
    await restore(store);
    const imports = [TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' })];
    const { app, call } = await bootHttp({ app: held.scripts, imports, options: { store, retention: FOREVER } });
    await app.get(DataSource).query('CREATE TABLE item AS SELECT 1 AS price');
    const request = held.runs.find(({ status }) => status === 'pending-approval');
    await call('admin2', 'POST', `api/runs/${request.id}/approve`);
    await call('admin', 'POST', `api/runs/${held.task.id}/resume`);
    const ended = (id, result) =>
      vi.waitFor(async () => {
        expect((await call('admin', 'GET', `api/runs/${id}`)).body).toMatchObject({ status: 'succeeded', result });
      }, 10_000);
    await ended(held.task.id, [3, 4]);
    await ended(request.id, { cents: 5 });
    expect(await app.get(DataSource).query('SELECT price FROM item')).toEqual([{ price: 6 }]);
  });

  it('still takes the rows that a replica of format 3 writes', async () => {
    const options = await fresh();
    const { seq: _, ...row } = (await restore(options)).find(({ dry_run }) => dry_run === 1);
    const store = await openStore(options, FOREVER);
    await insert(await outsider(options), 'fluid_script_runs', { ...row, id: 'later' });
    expect(await store.run('later')).toMatchObject({ dryRun: true, coverage: null, warnings: [] });
  });
}
