import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { assertStaysInTransaction } from '../../lib/database/sql/refusal.js';
import { splitStatements } from '../../lib/database/sql/statements.js';
import { maskedText, writesOf } from '../../lib/database/sql/writes.js';

const SEEDED = { seed: 3, numRuns: 300 };
const dialects = fc.constantFrom('postgres', 'mysql', 'sqlite');

const REFUSED = {
  postgres: [
    'END',
    'abort',
    '/* /* */ SELECT */ COMMIT',
    "SELECT '\\'; COMMIT; --'",
    'SELECT $a$;$a$; COMMIT',
    "PREPARE TRANSACTION 'x'",
    'ROLLBACK AND CHAIN',
    "COPY a TO '/tmp/a'",
    '-- a\rCOMMIT',
  ],
  mysql: [
    '/*! COMMIT */',
    '/*M!100100 DROP TABLE a */',
    'SELECT 1 /*! ; COMMIT */',
    '# a\nTRUNCATE a',
    'LOCK TABLES a WRITE',
    'SET @a = 1, `autocommit` = 1',
    'SET STATEMENT max_statement_time = 1 FOR DROP TABLE a',
    'CALL a()',
    'ANALYZE TABLE a',
    'SELECT 1--1; COMMIT',
    "EXECUTE IMMEDIATE 'COMMIT'",
    "SELECT 1 INTO OUTFILE 'a'",
    'SET @@global.a = 1',
    'XA START "a"',
  ],
  sqlite: ['END TRANSACTION', 'PRAGMA foreign_keys = OFF', "ATTACH 'a' AS a"],
};
const ALLOWED = {
  postgres: [
    "SELECT ';COMMIT'",
    'DO $$ BEGIN NULL; END $$',
    'ROLLBACK TO SAVEPOINT a',
    'TRUNCATE a',
    "SELECT E'\\'; END'",
  ],
  mysql: [
    '(SELECT 1) UNION (SELECT 2)',
    'CREATE TEMPORARY TABLE a (b int)',
    'SELECT /*!40001 SQL_NO_CACHE */ 1',
    'SET @a = 1',
  ],
  sqlite: ['CREATE TRIGGER a AFTER INSERT ON b BEGIN SELECT 1; END', 'PRAGMA table_info(a)', 'PRAGMA user_version'],
};
const cases = (table) => Object.entries<any>(table).flatMap(([dialect, list]) => list.map((sql) => [dialect, sql]));

describe('SQL in a dry run', () => {
  it.each(cases(REFUSED))('is refused on %s: %j', (dialect, sql) => {
    expect(() => assertStaysInTransaction(sql, dialect, true)).toThrow('A dry run refuses');
  });

  it.each(cases(ALLOWED))('is let through on %s: %j', (dialect, sql) => {
    expect(() => assertStaysInTransaction(sql, dialect, true)).not.toThrow();
  });

  it.each([
    ['sqlite', 'INSERT OR REPLACE INTO [my table] VALUES (1)', [['INSERT', 'my table']]],
    ['postgres', 'delete from only "shop"."order" where a', [['DELETE', 'shop.order']]],
    ['postgres', 'WITH a AS (SELECT replace(b, c, d), (replace(b, c, d)) FROM e FOR UPDATE) SELECT 1', []],
    ['mysql', 'UPDATE IGNORE `a` SET b = 1', [['UPDATE', 'a']]],
  ])('names its table on %s: %s', (dialect: any, sql, expected) => {
    const writes = splitStatements(sql, dialect).flatMap(writesOf);
    expect(writes.map(({ operation, table }) => [operation, table])).toEqual(expected);
  });

  it('shows no string, whatever it holds, and finds the statement behind it', () => {
    const text = fc.array(fc.constantFrom("'", '"', '\\', ';', '--', '/*', '*/', '$$', '#', '\n', 'COMMIT', '`'));
    const property = fc.property(dialects, text, (dialect: any, parts) => {
      const escaped = parts.join('').replace(dialect === 'mysql' ? /['\\]/g : /'/g, '$&$&');
      const statements = splitStatements(`UPDATE a SET b = '${escaped}', c = 12.5; COMMIT`, dialect);
      const expected = ['UPDATE a SET b = ?, c = ?', ...(dialect === 'sqlite' ? [] : ['COMMIT'])];
      expect(statements.map((statement) => maskedText(statement, 100))).toEqual(expected);
    });
    fc.assert(property, SEEDED);
  });
});
