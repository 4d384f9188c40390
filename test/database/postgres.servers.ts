import { expect, it } from 'vitest';
import { freshDatabase } from '../servers/databases.js';
import { transactionContract } from './contract/index.js';
import { serverFaults } from './contract/server-faults.js';
import { sessions } from './contract/sessions.js';
import { bootOn, transactional } from './support.js';

transactionContract('postgres', () => freshDatabase('postgres'));
serverFaults('postgres');
sessions('postgres');

it('keeps the reads of a replicated data source in the transaction', async () => {
  const { type, ...master } = await freshDatabase('postgres');
  const { type: _, ...emptyReplica } = await freshDatabase('postgres');
  const { run } = await bootOn({ type, replication: { master, slaves: [emptyReplica] } });
  expect(await run(transactional('notes.add("a"); notes.repository.count()'))).toBe(1);
});

it('reports the writes of a WITH statement, and refuses to move a sequence in a dry run', async () => {
  const { dryRun, notes } = await bootOn(await freshDatabase('postgres'));
  await notes.add('a');
  const sending = (sql) => dryRun(transactional('em.query(p)'), sql);
  const moved = 'WITH old AS (DELETE FROM note RETURNING label) INSERT INTO note (label) SELECT upper(label) FROM old';
  expect((await sending(moved)).changes).toMatchObject([
    { operation: 'DELETE', table: 'note', rowCount: null },
    { operation: 'INSERT', table: 'note', rowCount: 1 },
  ]);
  expect((await sending("SELECT setval('note_id_seq', 1)")).error.message).toMatch('a rollback might not undo it');
});
