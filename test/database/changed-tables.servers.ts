import { expect, it } from 'vitest';
import { freshDatabase } from '../servers/databases.js';
import { bootOn, script } from './support.js';

const JOINED = 'other o JOIN item i ON o.id = i.id';
const STATEMENTS = {
  postgres: {
    'TRUNCATE TABLE ONLY item, other RESTART IDENTITY': 'TRUNCATE item null, TRUNCATE other null',
    'DROP TABLE IF EXISTS item, public.other': 'DROP item null, DROP public.other null',
    'SELECT * INTO TEMP TABLE backup FROM item': 'SELECT backup 3',
    'CREATE TABLE backup AS WITH a AS (DELETE FROM item RETURNING *) TABLE a': 'DELETE item null, CREATE backup null',
    [`CREATE VIEW both_ AS SELECT i.id FROM ${JOINED}`]: 'CREATE null null',
    'CREATE UNIQUE INDEX ON item (id)': 'CREATE item null',
    'EXPLAIN ANALYZE VERBOSE DELETE FROM item': 'DELETE item null',
    'EXPLAIN (FORMAT JSON, ANALYSE) UPDATE item SET price = 1': 'UPDATE item null',
    'EXPLAIN (ANALYZE off) DELETE FROM item': '',
    'EXPLAIN DELETE FROM item': '',
    'WITH a AS MATERIALIZED (WITH b AS (SELECT 1) DELETE FROM item RETURNING id) SELECT count(*) FROM a':
      'DELETE item null',
    'UPDATE item i SET price = 0 FROM other o WHERE o.id = i.id': 'UPDATE item 1',
    'DELETE FROM item i USING other item WHERE item.id = i.id': 'DELETE item 1',
    'COPY (DELETE FROM item RETURNING id) TO STDOUT': 'DELETE item null',
    'COPY item TO STDOUT': '',
  },
  mariadb: {
    [`UPDATE ${JOINED} SET i.price = 0`]: 'UPDATE item 1',
    [`UPDATE ${JOINED} SET i.price = 0, o.id = 7`]: 'UPDATE item null, UPDATE other null',
    [`UPDATE ${JOINED} SET price = 0`]: 'UPDATE null null',
    'UPDATE (SELECT 1 AS id) AS a, item SET price = 0 WHERE a.id = item.id': 'UPDATE item 1',
    'UPDATE (item AS other, other AS item) SET other.price = 0': 'UPDATE item 3',
    [`DELETE i FROM ${JOINED}`]: 'DELETE item 1',
    [`DELETE QUICK i.*, o FROM ${JOINED}`]: 'DELETE item null, DELETE other null',
    [`DELETE FROM i USING ${JOINED}`]: 'DELETE item 1',
    'ANALYZE FORMAT=JSON DELETE FROM item': 'DELETE item null',
    'CREATE TEMPORARY TABLE backup AS SELECT * FROM item': 'CREATE backup null',
    'SELECT count(*) INTO @n FROM item': '',
  },
};

async function start(type) {
  const { dataSource, dryRun } = await bootOn(await freshDatabase(type));
  await dataSource.query('CREATE TABLE item (id int, price int)');
  await dataSource.query('INSERT INTO item VALUES (1, 5), (2, 5), (3, 5)');
  await dataSource.query('CREATE TABLE other AS SELECT 1 AS id');
  return { dataSource, dry: (sql) => dryRun(script('', 'em.query(p)'), sql) };
}

it.each(Object.entries(STATEMENTS))('lists the tables that a dry run wrote on %s', async (type, expected) => {
  const { dataSource, dry } = await start(type);
  const listed = {};
  for (const sql of Object.keys(expected)) {
    const { changes, error } = await dry(sql);
    listed[sql] =
      error?.message ?? changes.map((each) => `${each.operation} ${each.table} ${each.rowCount}`).join(', ');
  }
  expect(listed).toEqual(expected);
  expect(await dataSource.query('SELECT id FROM item WHERE price = 5')).toHaveLength(3);
});

it('refuses a dry setval in a DO block', async () => {
  const { dataSource, dry } = await start('postgres');
  await dataSource.query('CREATE SEQUENCE numbers START 500');
  expect((await dry("DO $$ BEGIN PERFORM setval('numbers', 1); END $$")).error.message).toContain('might not undo it');
  expect(await dataSource.query('SELECT last_value FROM numbers')).toEqual([{ last_value: '500' }]);
});
