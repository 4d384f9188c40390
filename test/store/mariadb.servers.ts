import { expect, it } from 'vitest';
import { freshDatabase } from '../servers/databases.js';
import { storeContract } from './contract/index.js';
import { serverFaults } from './contract/server-faults.js';
import { anEntry, openStore, outsider } from './support.js';

storeContract('mariadb', () => freshDatabase('mariadb'));
serverFaults('mariadb', 'LOCK TABLES fluid_script_audit WRITE');

it('finishes a migration that a crash cut short, whatever charset the options name', async () => {
  const options = { ...(await freshDatabase('mariadb')), charset: 'latin1' };
  await (await openStore(options)).close();
  const database = await outsider(options);
  await database.query('DELETE FROM fluid_script_format');
  await database.query('DROP TABLE fluid_script_audit');
  const store = await openStore(options);
  await store.write({ audit: [anEntry({ detail: '😀' })] });
  expect((await store.audit({})).items).toMatchObject([{ detail: '😀' }]);
});
