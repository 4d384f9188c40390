import { expect, it } from 'vitest';
import { freshDatabase } from '../servers/databases.js';
import { storeContract } from './contract/index.js';
import { serverFaults } from './contract/server-faults.js';
import { anEntry, openStore, outsider } from './support.js';

storeContract('postgres', () => freshDatabase('postgres'));
serverFaults('postgres', 'LOCK TABLE fluid_script_audit');

it('keeps its tables in the schema that the options name', async () => {
  const options = await freshDatabase('postgres');
  const database = await outsider(options);
  await database.query('CREATE SCHEMA "Ops"');
  await (await openStore({ ...options, schema: 'Ops' })).write({ audit: [anEntry()] });
  expect(await database.query('SELECT * FROM "Ops".fluid_script_audit')).toHaveLength(1);
  expect(await database.query(`SELECT * FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);
});
