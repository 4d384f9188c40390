import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sessionEffectsOf } from '../../lib/database/sql/session.js';

const SETTINGS = { seed: 11, numRuns: 300 };
const PIECES =
  `SET LOCAL set_config ( ) , ' " $1 $$ true DO EXECUTE CREATE TEMP TABLE ON COMMIT DROP . ; :: @ := a`.split(' ');
const pieces = fc.array(fc.constantFrom(...PIECES), { maxLength: 16 }).map((all) => all.join(' '));

it('reads any text without failing', () => {
  const dialect = fc.constantFrom('postgres' as const, 'mysql' as const);
  fc.assert(
    fc.property(pieces, dialect, (sql, name) => {
      expect(() => sessionEffectsOf(sql, [null], name)).not.toThrow();
    }),
    SETTINGS,
  );
});

it('finds a local setting beside any string, and nothing inside one', () => {
  fc.assert(
    fc.property(pieces, (text) => {
      const harmless = `UPDATE t SET local = '${text.replaceAll("'", "''")}'`;
      const nothing = { lasts: false, localSettings: [], onCommit: [], calls: [] };
      expect(sessionEffectsOf(harmless, [], 'postgres') ?? nothing).toEqual(nothing);
      const found = sessionEffectsOf(`${harmless}; SET LOCAL app.x = 1; ${harmless}`, [], 'postgres');
      expect(found).toEqual({ ...nothing, localSettings: ['app.x'] });
    }),
    SETTINGS,
  );
});
