import fc from 'fast-check';
import { expect, it } from 'vitest';
import { splitStatements } from '../../lib/database/sql/statements.js';
import { writesOf } from '../../lib/database/sql/writes.js';

const SEEDED = { seed: 5, numRuns: 300 };
const writes = (sql, dialect) => splitStatements(sql, dialect).flatMap(writesOf);
const tables = (sql, dialect) => writes(sql, dialect).map(({ table }) => table);
const names = fc.shuffledSubarray(['a', 'b', 'set', 'from', 'x y', 'q`"q', 'JOIN'], { minLength: 2 });
const quoted = (mark) => (name) => mark + name.replaceAll(mark, mark + mark) + mark;

it.each([
  ['postgres', 'COPY shop.item (a) FROM STDIN', ['shop.item']],
  ['postgres', 'TRUNCATE item CASCADE', ['item', null]],
  ['postgres', 'GRANT SELECT ON SEQUENCE a TO b', [null]],
  ['postgres', 'WITH update AS (SELECT 1) INSERT INTO fail TABLE update', ['fail']],
  ['mysql', "LOAD DATA LOCAL INFILE 'a' REPLACE INTO TABLE item", ['item']],
  ['mysql', 'UPDATE a USE INDEX FOR JOIN (i) JOIN s.b USING (id) SET b.n = 1, s.b.m = 2', ['s.b']],
  ['sqlite', 'UPDATE OR IGNORE item SET a = 1 FROM other', ['item']],
])('names the tables on %s: %s', (dialect, sql, expected) => {
  expect(tables(sql, dialect)).toEqual(expected);
});

it('names the targets of a join, when each table has the name of another as its alias', () => {
  const join = fc.constantFrom(', ', ' JOIN ', ' /* , a */ CROSS JOIN ', ' STRAIGHT_JOIN ');
  const property = fc.property(names, join, fc.nat(), (all, joint, pick) => {
    const aliases = [...all.slice(1), all[0]].map(quoted('`'));
    const joins = all.map((name, at) => `${quoted('`')(name)} ${at % 2 ? 'AS' : ''} ${aliases[at]}`).join(joint);
    const from = pick % all.length;
    const targets = aliases.slice(from);
    for (const sql of [
      `UPDATE ${joins} SET ${targets.map((alias) => `${alias}.n = f(1, z.n)`)} WHERE 1`,
      `DELETE ${targets} FROM ${joins}`,
      `DELETE FROM ${targets} USING ${joins} WHERE 1`,
    ]) {
      const expected = all.slice(from).map((table) => ({ table, isCounted: targets.length === 1 }));
      expect(writes(sql, 'mysql')).toMatchObject(expected);
    }
  });
  fc.assert(property, SEEDED);
});

it('names each writing query of a WITH list, and counts only the main one', () => {
  const write = fc.constantFrom(
    'DELETE FROM # USING z',
    'UPDATE ONLY # t SET n = 1 FROM z',
    'INSERT INTO # (n) TABLE z',
  );
  const as = fc.constantFrom('AS (', '(n) AS MATERIALIZED (', 'AS NOT MATERIALIZED (WITH r AS (SELECT 1) ');
  const property = fc.property(names, write, as, fc.boolean(), (all, form, opening, isExplained) => {
    const queries = all.map((name) => form.replace('#', quoted('"')(name)));
    const list = queries.slice(0, -1).map((query, at) => `c${at} ${opening}${query})`);
    const sql = `${isExplained ? 'EXPLAIN (ANALYZE) ' : ''}WITH ${list} ${queries.at(-1)}`;
    const expected = all.map((table) => ({ table, isCounted: !isExplained && table === all.at(-1) }));
    expect(writes(sql, 'postgres')).toMatchObject(expected);
  });
  fc.assert(property, SEEDED);
});

it('reads any run of keywords, however deep, and never counts rows without a table', () => {
  const words = 'WITH UPDATE DELETE FROM USING SET AS ( ) , . a SELECT INTO EXPLAIN ANALYZE CREATE TABLE COPY'.split(
    ' ',
  );
  const property = fc.property(fc.array(fc.constantFrom(...words), { maxLength: 20 }), (parts) => {
    expect(writes(parts.join(' '), 'mysql').filter(({ table, isCounted }) => isCounted && !table)).toEqual([]);
  });
  fc.assert(property, SEEDED);
  expect(tables(`UPDATE ${'('.repeat(20_000)}`, 'mysql')).toEqual([null]);
});
