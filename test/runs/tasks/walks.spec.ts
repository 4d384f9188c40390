import { expect, test } from 'vitest';
import { sqlite } from '../../database/support.js';
import { walkContract } from './walk-contract.js';
import { KEY, openDatabase, taskApp } from './walk-support.js';

walkContract('sqlite', sqlite);

test.each(['seq % 1000', 'seq % 2', '1'])('on SQLite, a composite key seeks when it begins with %s', async (first) => {
  let reads = 0;
  const prepareDatabase = (database) => database.function('was_read', (_value) => ++reads);
  const db = await openDatabase(
    { ...(await sqlite()), prepareDatabase },
    { name: 'Pair', columns: { a: KEY, b: KEY } },
  );
  await db.query(`WITH RECURSIVE n(seq) AS (SELECT 1 UNION ALL SELECT seq + 1 FROM n LIMIT 10000)
    INSERT INTO pair SELECT ${first}, seq FROM n`);
  const body = `$RUN.each(db.getRepository('Pair').createQueryBuilder('p').where('was_read(p.b)'), () => {}, { count: false })`;
  expect(await (await taskApp(db, body)).run()).toBe(10_000);
  expect(reads).toBeGreaterThanOrEqual(10_000);
  expect(reads).toBeLessThan(11_000);
});
