import { mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, it } from 'vitest';
import { openStore, sqlite } from './support.js';

// A dump of a store that was written in format 1, and what it held. Neither file may ever be regenerated.
const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');

it('opens a store of format 1 whole', async () => {
  const options = await sqlite();
  mkdirSync(dirname(options.database));
  new Sqlite(options.database).exec(fixture('format-1.sql')).close();
  const { runs, audit, revisions } = JSON.parse(fixture('format-1.json'));
  const store = await openStore(options, { runDays: Infinity, auditDays: Infinity });
  for (const run of runs) expect(await store.run(run.id)).toMatchObject(run);
  expect((await store.runs({ script: 'REPORT', caller: 'admin' })).items).toHaveLength(runs.length);
  expect((await store.audit({})).items).toMatchObject(audit);
  expect((await store.revisions('report', {})).items).toMatchObject(revisions);
  expect(await store.switches()).toEqual(new Map([['report', false]]));
  expect(await store.once('Seed', 'r2', async () => {})).toEqual({ ran: false, revision: 'r1' });
  const interrupted: string[] = [];
  await store.startUpkeep(({ id }) => interrupted.push(id));
  expect(interrupted).toEqual(['running']);
  expect(await store.transition('pending', 'pending-approval', { status: 'rejected' })).toBe(true);
});
